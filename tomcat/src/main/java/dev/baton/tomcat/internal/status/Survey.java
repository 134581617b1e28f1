package dev.baton.tomcat.internal.status;

import dev.baton.core.internal.session.SessionManager;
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
 * The figures that take a walk over all sessions.
 *
 * @param primaries for each application, the sessions whose last request was served here
 * @param largest attributes under names that are fit to be shown, the largest first
 */
public record Survey(Map<String, Integer> primaries, List<Attribute> largest) {
  /** How many attributes are listed, here and in JMX. */
  public static final int LARGEST = 20;

  /** The encoded sizes of one name in one application. */
  public record Attribute(
      String application, String name, long sessions, long largestBytes, long totalBytes) {

    /** The sum goes by the name of the larger. */
    private Attribute plus(Attribute other) {
      return new Attribute(
          application,
          largestBytes >= other.largestBytes ? name : other.name,
          sessions + other.sessions,
          Math.max(largestBytes, other.largestBytes),
          totalBytes + other.totalBytes);
    }

    private Attribute renamed(String newName) {
      return new Attribute(application, newName, sessions, largestBytes, totalBytes);
    }
  }

  /** Returns the attributes of the sessions in memory, under their real names. */
  public static List<Attribute> attributes(List<SessionManager> applications) {
    List<Attribute> attributes = new ArrayList<>();
    for (SessionManager sessions : applications) {
      sessions
          .queries()
          .attributeSizes()
          .forEach(
              (name, size) ->
                  attributes.add(
                      new Attribute(
                          sessions.name(),
                          name,
                          size.sessions(),
                          size.largestBytes(),
                          size.totalBytes())));
    }
    return attributes;
  }

  static Survey of(List<SessionManager> applications) {
    Map<String, Integer> primaries = new TreeMap<>();
    applications.forEach(each -> primaries.put(each.name(), each.queries().primaries().size()));
    Predicate<String> isId =
        text -> applications.stream().anyMatch(each -> each.digestIndex().fingerprint(text) != 0);
    return new Survey(primaries, largest(attributes(applications), isId));
  }

  Survey only(List<String> applications) {
    Map<String, Integer> theirs = new TreeMap<>(primaries);
    theirs.keySet().retainAll(applications);
    return new Survey(
        theirs, largest.stream().filter(each -> applications.contains(each.application)).toList());
  }

  /** Names that differ only in an id count as one. Only the few that are shown are looked up. */
  static List<Attribute> largest(List<Attribute> attributes, Predicate<String> isId) {
    List<Attribute> shown =
        largestBy(attributes, AttributeNames::withoutTokens).stream()
            .map(each -> each.renamed(AttributeNames.toShow(each.name, isId)))
            .toList();
    return largestBy(shown, name -> name);
  }

  private static List<Attribute> largestBy(
      Collection<Attribute> attributes, UnaryOperator<String> key) {
    Map<List<String>, Attribute> sums = new HashMap<>();
    for (Attribute each : attributes) {
      sums.merge(List.of(each.application, key.apply(each.name)), each, Attribute::plus);
    }
    return sums.values().stream()
        .sorted(
            Comparator.comparingLong(Attribute::largestBytes)
                .reversed()
                .thenComparing(Attribute::name)
                .thenComparing(Attribute::application))
        .limit(LARGEST)
        .toList();
  }
}
