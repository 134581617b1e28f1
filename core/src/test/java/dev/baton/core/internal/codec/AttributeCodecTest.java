package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.assertLikeJava;
import static dev.baton.core.internal.codec.Codecs.codec;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Colour;
import dev.baton.core.internal.codec.Beans.Derived;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.Beans.Item;
import dev.baton.core.internal.codec.Beans.Point;
import dev.baton.core.internal.codec.Beans.Primitives;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@SuppressWarnings("serial")
class AttributeCodecTest {
  private static final AttributeCodec CODEC = codec(Serialization.AUTO);
  private static final String SECRET = "4111-1111";

  private static final class Failing implements Serializable {
    final Throwable failure;
    final boolean onWrite;

    Failing(Throwable failure, boolean onWrite) {
      this.failure = failure;
      this.onWrite = onWrite;
    }

    private void writeObject(ObjectOutputStream out) throws Throwable {
      if (onWrite) {
        throw failure.fillInStackTrace();
      }
      out.defaultWriteObject();
    }

    private void readObject(ObjectInputStream in) throws Throwable {
      in.defaultReadObject();
      throw failure.fillInStackTrace();
    }
  }

  private static final class Nesting implements Serializable {
    transient Object inner = new Cart(3);

    private void writeObject(ObjectOutputStream out) throws IOException, CodecException {
      out.writeObject(CODEC.encode(inner));
    }

    private void readObject(ObjectInputStream in) throws Exception {
      inner = CODEC.decode((byte[]) in.readObject());
    }
  }

  /** A record's constructor is application code that runs even in the Kryo format. */
  private record Reentering(int size) implements Serializable {
    Reentering {
      try {
        size = ((Cart) CODEC.decode(CODEC.encode(new Cart(size)))).items.size();
      } catch (CodecException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private record LoaderName(String name) implements Serializable {
    LoaderName {
      name = Thread.currentThread().getContextClassLoader().getName();
    }
  }

  @Test
  void aHooksFailureKeepsItsCauseAndNamesTheClassButNotTheContent() throws Exception {
    for (Throwable thrown :
        List.of(
            new IOException(SECRET),
            new IllegalStateException(SECRET),
            new StackOverflowError(SECRET),
            new NoClassDefFoundError(SECRET),
            new AssertionError(SECRET))) {
      byte[] bytes = CODEC.encode(new Box(new Failing(thrown, false)));
      assertThatThrownBy(() -> CODEC.encode(new Box(new Failing(thrown, true))))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining(Failing.class.getName())
          .hasMessageNotContaining(SECRET)
          .cause()
          .isSameAs(thrown);
      assertThatThrownBy(() -> CODEC.decode(bytes))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining(Failing.class.getName())
          .hasMessageNotContaining(SECRET)
          .hasCauseInstanceOf(thrown.getClass());
    }
  }

  /** Has a hook's name, so that it looks like one in a stack trace. */
  private static void readExternal(byte[] bytes) throws CodecException {
    CODEC.decode(bytes);
  }

  @Test
  void aHookThatCallsTheCodecIsNotBlamedForCorruptBytes() throws Exception {
    byte[] bytes = codec(Serialization.JAVA).encode(new Box("content"));
    assertThatThrownBy(() -> readExternal(Arrays.copyOf(bytes, bytes.length - 1)))
        .hasMessageContaining("the bytes are corrupt")
        .hasMessageNotContaining(AttributeCodecTest.class.getName());
  }

  @Test
  void theBytesDoNotDependOnEarlierCalls() throws Exception {
    Cart cart = new Cart(10);
    AttributeCodec codec = codec(Serialization.AUTO);
    byte[] first = codec.encode(cart);
    for (Object other :
        List.of(
            new Cart(5000),
            new Derived(cart, new Hooked(1)),
            new Derived(cart, new Object()),
            new Derived(cart, new byte[17 << 20]))) {
      catchThrowable(() -> codec.decode(Arrays.copyOf(codec.encode(other), 200)));
      assertThat(codec.encode(cart)).isEqualTo(first);
      assertThat(GraphDump.of(codec.decode(first))).isEqualTo(GraphDump.of(cart));
    }
    cart.items.get(9).quantity++;
    assertThat(codec.encode(cart)).isNotEqualTo(first);
  }

  @Test
  void aHookMayUseTheCodec() throws Exception {
    Item shared = new Item(1);
    assertLikeJava(CODEC, List.of(shared, new Nesting(), shared));
    assertThat(assertLikeJava(CODEC, List.of(shared, new Reentering(2), shared))[0])
        .isEqualTo(AttributeCodec.KRYO_TAG);
  }

  @ParameterizedTest
  @EnumSource
  void hooksRunUnderTheApplicationsContextLoader(Serialization mode) throws Exception {
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    AttributeCodec codec =
        new AttributeCodec(new URLClassLoader("shop", new URL[0], Codecs.LOADER), mode, null);
    assertThat(((LoaderName) codec.decode(codec.encode(new LoaderName("")))).name())
        .isEqualTo("shop");
    assertThatThrownBy(() -> codec.decode(new byte[0])).isInstanceOf(CodecException.class);
    assertThat(Thread.currentThread().getContextClassLoader()).isSameAs(before);
  }

  @ParameterizedTest
  @EnumSource
  void truncatedOrPaddedBytesAreRejectedAndNotModified(Serialization mode) throws Exception {
    byte[] whole =
        codec(mode).encode(List.of(new Cart(2), new Primitives(-1), "\u20ac", new int[2]));
    for (int length = 0; length <= whole.length + 1; length++) {
      byte[] bytes = Arrays.copyOf(whole, length);
      if (length != whole.length) {
        assertThatThrownBy(() -> CODEC.decode(bytes)).isInstanceOf(CodecException.class);
        assertThat(bytes).isEqualTo(Arrays.copyOf(whole, length));
      }
    }
  }

  @Test
  void anUnknownFormatTagIsRejected() {
    assertThatThrownBy(() -> CODEC.decode(new byte[] {9, 0}))
        .hasMessageContaining("format 9 is unknown");
  }

  @Test
  void theFormatStaysAsReleased() throws Exception {
    String point = hex("dev.baton.core.internal.codec.Beans$Point");
    Map<Object, String> released =
        Map.of(
            "hi",
            "02 02 01 68e9",
            1,
            "02 07 01 02",
            new ArrayList<>(List.of(7L, 7L)),
            "02 28 01 02 08 01 0e 08 03",
            DayOfWeek.MONDAY,
            "02 01" + hex("java.time.DayOfWee") + "eb 01 01 4d4f4e4441d9",
            new Point(-1, null),
            "02 01 aa" + point + "00 01 aa" + point + "00 02 8278 49 6c6162 65ec 4c 01 01 00");
    for (Map.Entry<Object, String> entry : released.entrySet()) {
      byte[] bytes = HexFormat.of().parseHex(entry.getValue().replace(" ", ""));
      assertThat(CODEC.encode(entry.getKey())).isEqualTo(bytes);
      assertThat(CODEC.decode(bytes)).isEqualTo(entry.getKey());
    }
  }

  private static String hex(String ascii) {
    return HexFormat.of().formatHex(ascii.getBytes(US_ASCII));
  }

  @Test
  void manyThreadsShareOneCodec() throws Exception {
    List<Callable<byte[]>> tasks = new ArrayList<>();
    AttributeCodec codec = codec(Serialization.AUTO);
    LongStream.range(0, 600)
        .forEach(seed -> tasks.add(() -> assertLikeJava(codec, RandomGraph.of(seed))));
    ExecutorService threads = Executors.newFixedThreadPool(24);
    try {
      for (Future<byte[]> result : threads.invokeAll(tasks)) {
        assertThat(result.get()).isNotEmpty();
      }
    } finally {
      threads.shutdownNow();
    }
  }

  @Test
  void theClassLoaderIsCollectedAfterItsCodecIsDropped(@TempDir Path directory) throws Exception {
    WeakReference<ClassLoader> loader = useAndDrop(directory);
    await().until(() -> collected(loader));
  }

  private static WeakReference<ClassLoader> useAndDrop(Path directory) throws Exception {
    try (URLClassLoader loader =
        CompiledVersion.compile(
            directory,
            Map.of("app", "class A SER { Object o = List.of(E.ONE, new A[0]); } enum E {ONE}"))) {
      for (Serialization mode : Serialization.values()) {
        AttributeCodec codec = new AttributeCodec(loader, mode, null);
        assertThat(codec.decode(codec.encode(CompiledVersion.make(loader, "app")))).isNotNull();
      }
      return new WeakReference<>(loader);
    }
  }

  @Test
  void thePoolRetainsNoValue() throws Exception {
    Object value = new Cart(1);
    WeakReference<Object> written = new WeakReference<>(value);
    WeakReference<Object> read = new WeakReference<>(CODEC.decode(CODEC.encode(value)));
    value = null;
    await().until(() -> collected(written) && collected(read));
  }

  private static boolean collected(WeakReference<?> reference) {
    System.gc();
    return reference.get() == null;
  }

  @Test
  void onlyKnownExactTypesCountAsImmutable() {
    assertThat(
            List.of(
                "s",
                1,
                1.0,
                BigDecimal.ONE,
                new UUID(1, 1),
                Instant.EPOCH,
                ZoneId.of("Asia/Tokyo"),
                Colour.GREEN))
        .allMatch(AttributeCodec::isImmutable);
    assertThat(
            List.of(
                new Date(),
                new int[0],
                List.of(new Item(1)),
                new Point(1, null),
                new AtomicLong(),
                new BigDecimal(1) {}))
        .noneMatch(AttributeCodec::isImmutable);
  }
}
