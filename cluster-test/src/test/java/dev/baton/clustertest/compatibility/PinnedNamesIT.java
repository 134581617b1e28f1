package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.compatibility.PublishedNames.Kind;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The current build has exactly the pinned names, and these include every release's. */
@Tag("slow")
class PinnedNamesIT {
  private static final Map<Build, PublishedNames> RELEASED = new LinkedHashMap<>();
  private static PublishedNames current;

  @BeforeAll
  static void readNames() {
    current = PublishedNames.of(Build.current());
    Releases.all().forEach(release -> RELEASED.put(release, PublishedNames.of(release)));
  }

  @ParameterizedTest(name = "{0}")
  @EnumSource
  void theCurrentBuildHasEveryPinnedName(Kind kind) {
    assertIncludes(
        current.get(kind),
        kind.pins(),
        "The current build lacks these lines of %s. Restore them: a released name must keep working."
            .formatted(kind.file()));
  }

  @ParameterizedTest(name = "{0}")
  @EnumSource
  void everyNameOfTheCurrentBuildIsPinned(Kind kind) {
    assertIncludes(
        kind.pins(),
        current.get(kind),
        "These names are not pinned. If they are meant to be public, add these lines to %s."
            .formatted(kind.file()));
  }

  @ParameterizedTest(name = "{0}")
  @EnumSource
  void everyNameOfAReleaseIsPinned(Kind kind) {
    RELEASED.forEach(
        (release, names) -> {
          assertThat(names.get(kind)).as("the names in release %s", release).isNotEmpty();
          assertIncludes(
              kind.pins(),
              names.get(kind),
              "Release %s has these names, so they must stay in %s."
                  .formatted(release, kind.file()));
        });
  }

  private static void assertIncludes(
      Collection<String> all, Collection<String> required, String message) {
    List<String> missing = required.stream().filter(line -> !all.contains(line)).toList();
    assertThat(missing).withFailMessage("%s%n%s", message, String.join("\n", missing)).isEmpty();
  }
}
