package dev.baton.clustertest.response.client;

import static dev.baton.testing.Unchecked.unchecked;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.coyote.http2.HpackDecoder;

/** One connection's header compression. It decodes with Tomcat's decoder, which is not public. */
final class Hpack {
  private static final int MAX_ONE_BYTE_LENGTH = 126;

  /** Their places in the static table. Tomcat does not accept these names as literals. */
  private static final Map<String, Integer> PSEUDO_HEADERS =
      Map.of(":authority", 1, ":method", 2, ":path", 4, ":scheme", 6);

  private static final Class<?> EMITTER =
      unchecked(() -> Class.forName(HpackDecoder.class.getName() + "$HeaderEmitter"));
  private static final Constructor<HpackDecoder> CONSTRUCTOR =
      open(unchecked(() -> HpackDecoder.class.getDeclaredConstructor()));
  private static final Method SET_EMITTER = method("setHeaderEmitter", EMITTER);
  private static final Method DECODE = method("decode", ByteBuffer.class);

  private final HpackDecoder decoder = unchecked(() -> CONSTRUCTOR.newInstance());

  /** Writes a field without compression, and without adding it to the table. */
  static void encode(String name, String value, ByteArrayOutputStream block) {
    int index = PSEUDO_HEADERS.getOrDefault(name, 0);
    block.write(index);
    for (String text : index == 0 ? List.of(name, value) : List.of(value)) {
      if (text.length() > MAX_ONE_BYTE_LENGTH) {
        throw new IllegalArgumentException("Too long for this encoder: " + text);
      }
      block.write(text.length());
      block.writeBytes(text.getBytes(ISO_8859_1));
    }
  }

  List<String> decode(byte[] block) {
    List<String> fields = new ArrayList<>();
    InvocationHandler collector =
        (proxy, method, arguments) ->
            method.getName().equals("emitHeader") && fields.add(arguments[0] + ": " + arguments[1]);
    Object emitter =
        Proxy.newProxyInstance(EMITTER.getClassLoader(), new Class<?>[] {EMITTER}, collector);
    unchecked(() -> SET_EMITTER.invoke(decoder, emitter));
    unchecked(() -> DECODE.invoke(decoder, ByteBuffer.wrap(block)));
    return fields;
  }

  private static Method method(String name, Class<?> parameter) {
    return open(unchecked(() -> HpackDecoder.class.getDeclaredMethod(name, parameter)));
  }

  private static <T extends AccessibleObject> T open(T member) {
    member.setAccessible(true);
    return member;
  }
}
