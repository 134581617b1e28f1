package dev.baton.runtime.internal.metrics;

import dev.baton.runtime.internal.node.Application;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The statistics that take a scan of all sessions, and so are too expensive to be metrics.
 *
 * @param primaries for each application, the sessions whose last request was served here
 * @param largest the largest attributes first, with any secret in their names masked
 */
public record SessionStatistics(Map<String, Integer> primaries, List<AttributeSize> largest) {
  /** How many attributes are listed, here and in JMX. */
  public static final int MAX_ATTRIBUTES = 20;

  /** The encoded sizes of one name in one application. */
  public record AttributeSize(
      String application, String name, long sessions, long largestBytes, long totalBytes) {

    /** The sum keeps the name of the larger one. */
    private AttributeSize plus(AttributeSize other) {
      return new AttributeSize(
          application,
          largestBytes >= other.largestBytes ? name : other.name,
          sessions + other.sessions,
          Math.max(largestBytes, other.largestBytes),
          totalBytes + other.totalBytes);
    }

    private AttributeSize renamed(String newName) {
      return new AttributeSize(application, newName, sessions, largestBytes, totalBytes);
    }
  }

  /** Returns the attributes of the sessions in memory, under their real names. */
  public static List<AttributeSize> attributeSizes(List<Application> applications) {
    List<AttributeSize> attributes = new ArrayList<>();
    for (Application application : applications) {
      String owner = application.name();
      var sizes = application.sessions().queries().attributeSizes();
      sizes.forEach(
          (name, s) ->
              attributes.add(
                  new AttributeSize(owner, name, s.sessions(), s.largestBytes(), s.totalBytes())));
    }
    return attributes;
  }

  public static SessionStatistics of(List<Application> applications) {
    Map<String, Integer> primaries = new TreeMap<>();
    applications.forEach(
        each -> primaries.put(each.name(), each.sessions().queries().primaries().size()));
    Predicate<String> isId =
        text ->
            applications.stream()
                .anyMatch(each -> each.sessions().digestIndex().fingerprint(text) != 0);
    return new SessionStatistics(primaries, largest(attributeSizes(applications), isId));
  }

  public SessionStatistics only(List<String> applications) {
    Map<String, Integer> theirs = new TreeMap<>(primaries);
    theirs.keySet().retainAll(applications);
    return new SessionStatistics(
        theirs, largest.stream().filter(each -> applications.contains(each.application)).toList());
  }

  /** Names that differ only in an id count as one. Only the few that are shown are looked up. */
  static List<AttributeSize> largest(List<AttributeSize> attributes, Predicate<String> isId) {
    List<AttributeSize> shown =
        largestBy(attributes, AttributeNames::withoutTokens).stream()
            .map(each -> each.renamed(AttributeNames.toShow(each.name, isId)))
            .toList();
    return largestBy(shown, name -> name);
  }

  private static List<AttributeSize> largestBy(
      Collection<AttributeSize> attributes, UnaryOperator<String> key) {
    Map<List<String>, AttributeSize> sums = new HashMap<>();
    for (AttributeSize each : attributes) {
      sums.merge(List.of(each.application, key.apply(each.name)), each, AttributeSize::plus);
    }
    return sums.values().stream()
        .sorted(
            Comparator.comparingLong(AttributeSize::largestBytes)
                .reversed()
                .thenComparing(AttributeSize::name)
                .thenComparing(AttributeSize::application))
        .limit(MAX_ATTRIBUTES)
        .toList();
  }
}
