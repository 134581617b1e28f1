package dev.baton.tomcat.internal.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StatusOptionsTest {
  @ParameterizedTest
  @CsvSource({"/baton,/baton", "/baton/,/baton", "/.ops/v1.0,/.ops/v1.0", "OFF,''", "false,''"})
  void aPathHasNoSlashAtItsEnd(String typed, String path) {
    assertThat(StatusOptions.path(typed)).isEqualTo(path);
  }

  @ParameterizedTest
  @ValueSource(strings = {"/", "true", "baton", "//a", "/a/../b", "/a/.", "/a/*", "/a b", "/a;b"})
  void whatNoRequestCouldMatchIsRefusedWithAnExample(String typed) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> StatusOptions.path(typed))
        .withMessageContaining("such as /baton");
  }

  @ParameterizedTest
  @ValueSource(strings = {"*", "**"})
  void theRoleOfEveryUserIsRefused(String typed) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> StatusOptions.role(typed))
        .withMessageContaining("name one role");
  }
}
