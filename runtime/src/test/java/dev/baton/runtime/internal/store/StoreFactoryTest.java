package dev.baton.runtime.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.baton.core.SessionStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.SettingSources;
import dev.baton.runtime.internal.settings.Settings;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreFactoryTest {
  @TempDir Path base;

  private final StoreFactory stores =
      new StoreFactory(() -> base, Own.class.getClassLoader(), () -> null);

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

  private static StoreUri read(String value) {
    Map<String, String> given =
        Map.of("store", value, "secret", "a-secret-for-tests-only-0123456789");
    return Settings.read(SettingSources.of(given), new MutableSettings()).store();
  }

  private SessionStore create(String value) {
    StoreConfig config = stores.create(read(value), "shop", new PersistencePolicy());
    return config == null ? null : config.store();
  }

  @Test
  void aDirectoryIsUnderTheBaseDirectoryAndIsNotTouchedYet() {
    assertThat(create("").toString()).startsWith(base.resolve("baton") + File.separator);
    assertThat(create("a/b").toString()).startsWith(base.resolve("a/b").toString());
    assertThat(read("a/b").isShared()).isFalse();
    assertThat(create("None")).isNull();
    assertThat(base).isEmptyDirectory();
  }

  @Test
  void aUrlIsShownWithoutItsSecrets() {
    assertThat(read("jdbc:postgresql://db:5432/shop?password=hush"))
        .hasToString("jdbc:postgresql://db:5432/shop")
        .matches(StoreUri::isShared);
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
  void aClassIsGivenTheApplicationsNameOrRejectedWithAdvice() {
    assertThat(create("class:" + Own.class.getName())).isEqualTo(new Own("shop"));
    Map.of(
            "com.example.Missing", "put the class into",
            "java.lang.String", "must implement",
            "dev.baton.core.SessionStore", "public constructor")
        .forEach(
            (type, advice) ->
                assertThatIllegalArgumentException()
                    .isThrownBy(() -> create("class:" + type))
                    .withMessageContainingAll("store=class:" + type, advice));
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
            (value, advice) ->
                assertThatIllegalArgumentException()
                    .isThrownBy(() -> read(value))
                    .withMessageContaining(advice));
    assertThat(stores.describe(read("./jdbc/sessions")))
        .isEqualTo(base.resolve("jdbc/sessions").toString());
  }
}
