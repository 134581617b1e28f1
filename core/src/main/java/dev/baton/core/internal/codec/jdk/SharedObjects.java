package dev.baton.core.internal.codec.jdk;

import static java.io.ObjectStreamConstants.baseWireHandle;

import dev.baton.core.internal.codec.io.ImmutableTypes;
import dev.baton.core.internal.codec.jdk.StreamScanner.Extent;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * Finds the targets that share a mutable object with the rest of a stream. A reader that replaced
 * such a target with its live instance would split that object in two.
 */
final class SharedObjects {
  /** The JDK's singletons that have no state. */
  private static final Set<String> STATELESS =
      Set.of(
          "java.lang.String$CaseInsensitiveComparator",
          "java.util.Collections$EmptyList",
          "java.util.Collections$EmptyMap",
          "java.util.Collections$EmptySet",
          "java.util.Collections$ReverseComparator");

  /** These are as immutable as their elements. The first stands for {@code List.of} and others. */
  private static final Set<String> CONTAINERS =
      Set.of(
          "java.util.CollSer",
          "java.util.Collections$SingletonList",
          "java.util.Collections$SingletonMap",
          "java.util.Collections$SingletonSet");

  /**
   * The back references from one section of the stream to another. A section begins wherever a
   * target begins or ends, and is named by that offset.
   */
  private record Link(int from, int to) {
    boolean crosses(Extent extent) {
      return extent.contains(from) != extent.contains(to);
    }
  }

  private final List<Extent> targets;
  private final NavigableSet<Integer> sections = new TreeSet<>(Set.of(0));

  /** The links to objects that are no targets. */
  private final Set<Link> links = new HashSet<>();

  /** By a target's offset, the links to the target itself. They count only if it is omitted. */
  private final Map<Integer, Set<Link>> linksToTargets = new HashMap<>();

  /** By handle, the offset of a mutable or unfinished object, and otherwise zero. */
  private int[] offsets = new int[64];

  /** The highest offset of a finished mutable object, or of a back reference to a mutable one. */
  private int lastMutable;

  /** What {@code lastMutable} was when each unfinished object began. */
  private final Deque<Integer> lastMutableBefore = new ArrayDeque<>();

  SharedObjects(List<Extent> targets) {
    this.targets = targets;
    for (Extent target : targets) {
      sections.add(target.start());
      sections.add(target.end());
      linksToTargets.put(target.start(), new HashSet<>());
    }
  }

  void objectBegins(int handle, int offset) {
    if (handle >= offsets.length) {
      offsets = Arrays.copyOf(offsets, 2 * handle);
    }
    offsets[handle] = offset;
    lastMutableBefore.push(lastMutable);
  }

  void objectEnds(int handle, String className, boolean emptyArray) {
    int offset = offsets[handle];
    int before = lastMutableBefore.pop();
    if (emptyArray
        || ImmutableTypes.includesStreamClass(className)
        || STATELESS.contains(className)
        || (CONTAINERS.contains(className) && lastMutable < offset)) {
      offsets[handle] = 0;
      // Private parts, such as the array of a BigInteger, do not make an outer collection mutable.
      lastMutable = before;
    } else {
      lastMutable = Math.max(lastMutable, offset);
    }
  }

  void backReference(int wireHandle, int offset) {
    int handle = wireHandle - baseWireHandle;
    int object = handle >= 0 && handle < offsets.length ? offsets[handle] : 0;
    if (object == 0) {
      return;
    }
    lastMutable = offset;
    if (object != StreamScanner.ROOT) {
      linksToTargets.getOrDefault(object, links).add(new Link(section(offset), section(object)));
    }
  }

  private int section(int offset) {
    return Objects.requireNonNull(sections.floor(offset));
  }

  /** Returns the targets that a reader may replace, in their given order. */
  List<Extent> replaceableTargets() {
    List<Extent> kept = new ArrayList<>(targets);
    Deque<Link> pending = new ArrayDeque<>(links);
    while (!pending.isEmpty()) {
      List<Extent> omitted = kept.stream().filter(pending.remove()::crosses).toList();
      for (Extent target : omitted) {
        kept.remove(target);
        pending.addAll(linksToTargets.getOrDefault(target.start(), Set.of()));
      }
    }
    return kept;
  }
}
