package dev.baton.core.internal.codec;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Classes of an imagined application. */
@SuppressWarnings("serial")
final class Beans {
  private Beans() {}

  enum Colour {
    RED,
    GREEN {
      @Override
      public String toString() {
        return "a constant with a body";
      }
    }
  }

  record Point(int x, Object label) implements Serializable {}

  static final class Item implements Serializable {
    final String sku;
    final BigDecimal price;
    int quantity;
    Colour colour = Colour.RED;

    Item(int number) {
      sku = "SKU-" + number;
      price = BigDecimal.valueOf(199L + number, 2);
      quantity = number % 5;
    }
  }

  static final class Cart implements Serializable {
    final List<Item> items = new ArrayList<>();
    final Instant created = Instant.ofEpochSecond(1_800_000_000L);

    Cart(int size) {
      IntStream.range(0, size).forEach(i -> items.add(new Item(i)));
    }
  }

  static class Box implements Serializable {
    Object content;
    transient String notStored = "set by the constructor";

    Box(Object content) {
      this.content = content;
    }
  }

  /** Hides a field of its superclass. */
  static final class Derived extends Box {
    final Object content;

    Derived(Object inherited, Object own) {
      super(inherited);
      content = own;
    }
  }

  static final class Primitives implements Serializable {
    final boolean z;
    final byte b;
    final char c;
    final short s;
    final int i;
    final long j;
    final float f;
    final double d;

    Primitives(long bits) {
      z = bits < 0;
      b = (byte) bits;
      c = (char) bits;
      s = (short) bits;
      i = (int) bits;
      j = bits;
      f = Float.intBitsToFloat(i);
      d = Double.longBitsToDouble(bits);
    }
  }

  static final class Hooked extends Box {
    transient int extra = 7;

    Hooked(Object content) {
      super(null);
      held = content;
    }

    final Object held;

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeInt(extra);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      extra = in.readInt() + 1;
    }
  }

  static class NotSerializableBase {
    int base = 1;
  }

  static final class OnPlainBase extends NotSerializableBase implements Serializable {
    int own = 2;

    OnPlainBase() {
      base = 10;
      own = 20;
    }
  }

  static final class Outer implements Serializable {
    final String name = "outer";

    final class Inner implements Serializable {
      String outerName() {
        return name;
      }
    }

    Object capturing(String captured) {
      return new Serializable() {
        @Override
        public String toString() {
          return captured + name;
        }
      };
    }
  }

  static class Resolving implements Serializable {
    protected Object readResolve() {
      return "resolved";
    }
  }

  static final class InheritsResolve extends Resolving {}

  record Replacing(String replacement) implements Serializable {
    private Object writeReplace() {
      return replacement;
    }
  }

  /** Public, with a public constructor, as Externalizable demands. */
  public static final class External implements Externalizable {
    int value;

    public External() {}

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeInt(41);
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException {
      value = in.readInt() + 1;
    }
  }

  static final class ChosenFields implements Serializable {
    private static final ObjectStreamField[] serialPersistentFields = {
      new ObjectStreamField("kept", int.class)
    };
    int kept = 1;
    int dropped = 2;
  }

  static final class TaggedList extends ArrayList<String> {
    final String tag = new String("tag");
  }

  static final class Amount extends Number {
    int cents = 250;

    @Override
    public int intValue() {
      return cents;
    }

    @Override
    public long longValue() {
      return cents;
    }

    @Override
    public float floatValue() {
      return cents;
    }

    @Override
    public double doubleValue() {
      return cents;
    }
  }

  /** Finds everything equal once it has been deserialized. */
  static final class TransientComparator implements Comparator<String>, Serializable {
    transient int sign = -1;

    @Override
    public int compare(String a, String b) {
      return sign * a.compareTo(b);
    }
  }

  record Handler(String answer) implements InvocationHandler, Serializable {
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) {
      return answer;
    }
  }

  interface Greeter {
    String greet();
  }
}
