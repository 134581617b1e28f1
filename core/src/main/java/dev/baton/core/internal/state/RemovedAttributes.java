package dev.baton.core.internal.state;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The registers of a session's removed attributes, as an immutable sorted set.
 *
 * <p>They cannot be dropped, since any older copy of the session would bring their values back.
 * Successive states share this object, so a write to another field does not pay for them. It is
 * split into chunks, so adding or taking out one register copies only a small part.
 */
final class RemovedAttributes {

  static final RemovedAttributes NONE = new RemovedAttributes(new Register[0][], 0, 0, 0);

  private static final int CHUNK = 128;

  /** Sorted by field, across all chunks. No chunk is empty. */
  private final Register[][] chunks;

  /** These registers' part of the state's digest. */
  final long digest;

  /** The sum of their {@linkplain Register#size sizes}. */
  final long size;

  /** The latest of their stamps, or of one that a later write has taken out. */
  final long latestTime;

  private RemovedAttributes(Register[][] chunks, long digest, long size, long latestTime) {
    this.chunks = chunks;
    this.digest = digest;
    this.size = size;
    this.latestTime = latestTime;
  }

  /** Returns the set of these registers, which are sorted. */
  static RemovedAttributes of(long generation, List<Register> sorted) {
    Register[][] chunks = new Register[(sorted.size() + CHUNK - 1) / CHUNK][];
    for (int i = 0; i < chunks.length; i++) {
      int end = Math.min(sorted.size(), (i + 1) * CHUNK);
      chunks[i] = sorted.subList(i * CHUNK, end).toArray(new Register[0]);
    }
    return new RemovedAttributes(
        chunks,
        sorted.stream().mapToLong(register -> register.digest(generation)).sum(),
        sorted.stream().mapToLong(Register::size).sum(),
        sorted.stream().mapToLong(register -> register.stamp().time()).max().orElse(0));
  }

  boolean isEmpty() {
    return chunks.length == 0;
  }

  @Nullable Register get(Field field) {
    if (isEmpty()) {
      return null;
    }
    Register[] chunk = chunks[chunkOf(field)];
    int index = Register.search(chunk, field);
    return index < 0 ? null : chunk[index];
  }

  /** Adds a register whose field is not in the set, which is not empty. */
  RemovedAttributes with(long generation, Register register) {
    int position = chunkOf(register.field());
    Register[] old = chunks[position];
    Register[] chunk = splice(old, -Register.search(old, register.field()) - 1, 0, register);
    Register[][] next =
        chunk.length <= CHUNK
            ? splice(chunks, position, 1, new Register[][] {chunk})
            : splice(
                chunks,
                position,
                1,
                Arrays.copyOfRange(chunk, 0, CHUNK / 2),
                Arrays.copyOfRange(chunk, CHUNK / 2, chunk.length));
    return new RemovedAttributes(
        next,
        digest + register.digest(generation),
        size + register.size(),
        Math.max(latestTime, register.stamp().time()));
  }

  /** Takes out a register that is in the set. */
  RemovedAttributes without(long generation, Register register) {
    int position = chunkOf(register.field());
    Register[] old = chunks[position];
    Register[] chunk = splice(old, Register.search(old, register.field()), 1);
    Register[][] next =
        chunk.length == 0
            ? splice(chunks, position, 1)
            : splice(chunks, position, 1, new Register[][] {chunk});
    return new RemovedAttributes(
        next, digest - register.digest(generation), size - register.size(), latestTime);
  }

  /** Returns these registers and the others, which are sorted too, as one sorted array. */
  Register[] plus(Register[] others) {
    if (isEmpty()) {
      return others;
    }
    int count = Arrays.stream(chunks).mapToInt(chunk -> chunk.length).sum();
    Register[] all = new Register[count + others.length];
    int filled = 0;
    int next = 0;
    for (Register[] chunk : chunks) {
      for (Register register : chunk) {
        while (next < others.length && others[next].field().compareTo(register.field()) < 0) {
          all[filled++] = others[next++];
        }
        all[filled++] = register;
      }
    }
    System.arraycopy(others, next, all, filled, others.length - next);
    return all;
  }

  /** Returns the last chunk that does not start after the field, or else the first. */
  private int chunkOf(Field field) {
    int low = 0;
    int high = chunks.length - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (chunks[middle][0].field().compareTo(field) <= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }

  @SafeVarargs
  @SuppressWarnings("varargs")
  private static <T> T[] splice(T[] array, int index, int dropped, T... inserted) {
    T[] result = Arrays.copyOf(array, array.length - dropped + inserted.length);
    System.arraycopy(inserted, 0, result, index, inserted.length);
    System.arraycopy(
        array, index + dropped, result, index + inserted.length, array.length - index - dropped);
    return result;
  }
}
