package dev.baton.tomcat.internal.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.baton.core.SessionStore;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.settings.Sources;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.catalina.Context;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.loader.WebappLoader;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreLocationTest {
  @TempDir Path base;

  private final Context context =
      new StandardContext() {
        @Override
        public File getCatalinaBase() {
          return base.toFile();
        }
      };

  /** A store that is only ever constructed. */
  public record Own(String application) implements SessionStore {
    @Override
    public byte[] read(String key) {
      throw new UnsupportedOperationException();
    }

    @Override
    public void scan(BiConsumer<String, byte[]> visitor) {
      throw new UnsupportedOperationException();
    }

    @Override
    public void update(Set<String> keys, Change change) {
      throw new UnsupportedOperationException();
    }

    @Override
    public void close() {}
  }

  @BeforeEach
  void giveTheContextALoader() {
    context.setLoader(
        new WebappLoader() {
          @Override
          public ClassLoader getClassLoader() {
            return Own.class.getClassLoader();
          }
        });
  }

  private static StoreLocation read(String value) {
    List<StoreLocation> found = new ArrayList<>();
    Map<String, String> given =
        Map.of("store", value, "secret", "a-secret-for-tests-only-0123456789");
    Settings.read(Sources.of(given), parser -> found.add(StoreLocation.read(parser)));
    return found.get(0);
  }

  @Test
  void aDirectoryLiesUnderCatalinaBaseAndIsNotTouchedYet() {
    assertThat(read("").open("shop", context).toString())
        .startsWith(base.resolve("baton") + File.separator);
    assertThat(read("a/b").open("shop", context).toString())
        .startsWith(base.resolve("a/b").toString());
    assertThat(read("a/b").isShared()).isFalse();
    assertThat(read("None").open("shop", context)).isNull();
    assertThat(base).isEmptyDirectory();
  }

  @Test
  void aUrlIsShownWithoutItsSecrets() {
    assertThat(read("jdbc:postgresql://db:5432/shop?password=hush"))
        .hasToString("jdbc:postgresql://db:5432/shop")
        .matches(StoreLocation::isShared);
    assertThat(read("jdbc:mysql://me:123/hush?@db/shop")).hasToString("jdbc:mysql:...");
  }

  @Test
  void aMistypedUrlIsNeitherADirectoryNorEchoed() {
    for (String value :
        List.of(
            "jbdc:pg://db/?password=hush",
            "//db/shop?password=hush",
            "jndi:jdbc:x:hush",
            "jndi:")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> read(value))
          .withMessageContaining("store: use a directory")
          .withMessageNotContaining("hush");
    }
  }

  @Test
  void aClassIsGivenTheApplicationsNameOrItsMendIsNamed() {
    assertThat(read("class:" + Own.class.getName()).open("shop", context))
        .isEqualTo(new Own("shop"));
    Map.of(
            "com.example.Missing", "put the class into",
            "java.lang.String", "must implement",
            "dev.baton.core.SessionStore", "public constructor")
        .forEach(
            (type, mend) ->
                assertThatIllegalArgumentException()
                    .isThrownBy(() -> read("class:" + type).open("shop", context))
                    .withMessageContainingAll("store=class:" + type, mend));
  }

  @Test
  void aValueThatWasMeantAsSomethingElseMakesNoDirectory() {
    Map.of(
            "jdbc/sessions", "write jndi:",
            "com.example.MyStore", "write class:",
            "OFF", "write none",
            "true", "leave it out",
            "${sessions.dir}/a", "is not set",
            "~/sessions", "home directory")
        .forEach(
            (value, mend) ->
                assertThatIllegalArgumentException()
                    .isThrownBy(() -> read(value))
                    .withMessageContaining(mend));
    assertThat(read("./jdbc/sessions").describe(context))
        .isEqualTo(base.resolve("jdbc/sessions").toString());
  }
}
