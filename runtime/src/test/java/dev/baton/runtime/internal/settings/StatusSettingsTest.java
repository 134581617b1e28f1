package dev.baton.runtime.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StatusSettingsTest {
  @ParameterizedTest
  @CsvSource({"/baton,/baton", "/baton/,/baton", "/.ops/v1.0,/.ops/v1.0", "OFF,''", "false,''"})
  void aTrailingSlashIsDropped(String typed, String path) {
    assertThat(StatusSettings.path(typed)).isEqualTo(path);
  }

  @ParameterizedTest
  @ValueSource(strings = {"/", "true", "baton", "//a", "/a/../b", "/a/.", "/a/*", "/a b", "/a;b"})
  void whatNoRequestCouldMatchIsRejectedWithAnExample(String typed) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> StatusSettings.path(typed))
        .withMessageContaining("such as /baton");
  }

  @ParameterizedTest
  @ValueSource(strings = {"*", "**"})
  void theRoleOfEveryUserIsRejected(String typed) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> StatusSettings.role(typed))
        .withMessageContaining("name one role");
  }
}
