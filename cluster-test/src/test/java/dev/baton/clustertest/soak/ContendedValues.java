package dev.baton.clustertest.soak;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What has been confirmed of a session's counter, which overlapping requests read and set, and of
 * its cart, which they change in place. An unconfirmed change may or may not last, so the counter
 * may skip numbers and the cart may have further items.
 */
final class ContendedValues {
  static final String CREATE = "put cart list";
  static final String[] READ = {"get counter", "get cart"};

  private final Set<String> items = new HashSet<>();
  private int highestCount;

  /** Steps that change both values, and print what {@link #READ} does. */
  static String[] change(String item) {
    return new String[] {"increment counter", "add cart " + item, "get cart"};
  }

  /** Takes the replies to requests that ran at the same time, by the item that each added. */
  void confirm(Map<String, String> replies) {
    List<Integer> counts = new ArrayList<>(List.of(highestCount));
    replies.forEach(
        (item, reply) -> {
          assertHeldIn(reply, "in the request that added " + item);
          counts.add(count(reply));
        });
    assertThat(counts)
        .as("the counter before, and in overlapping requests")
        .doesNotHaveDuplicates();
    items.addAll(replies.keySet());
    highestCount = Collections.max(counts);
  }

  void assertHeldIn(String printed, String where) {
    assertThat(count(printed)).as("the counter %s", where).isGreaterThanOrEqualTo(highestCount);
    assertThat(List.of(printed.split("[\\[\\], ]+"))).as("the cart %s", where).containsAll(items);
  }

  private static int count(String printed) {
    String count = printed.split(" ", 2)[0];
    return count.equals("null") ? 0 : Integer.parseInt(count);
  }
}
