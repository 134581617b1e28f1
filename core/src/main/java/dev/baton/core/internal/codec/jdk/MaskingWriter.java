package dev.baton.core.internal.codec.jdk;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/** Writes a value with names in place of some of its objects. The bytes are only for comparing. */
public final class MaskingWriter extends ObjectOutputStream {
  private final Object root;
  private final IdentityHashMap<Object, String> masks;

  public MaskingWriter(Object root, IdentityHashMap<Object, String> masks, OutputStream out)
      throws IOException {
    super(out);
    this.root = root;
    this.masks = masks;
    enableReplaceObject(true);
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  protected @Nullable Object replaceObject(@Nullable Object object) {
    String mask = object == root ? null : masks.get(object);
    return mask == null ? object : mask;
  }
}
