package dev.baton.store.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StoredNameTest {
  @Test
  void aNameIsReadableAndNeverChanges() {
    assertThat(StoredName.of("localhost/Shop##2")).isEqualTo("localhost-shop-2-1899a512d66d0dd8");
  }

  @Test
  void anyNameIsSafeAsAFileNameAndFitsItsColumn() {
    assertThat(StoredName.of("../..")).matches("[0-9a-f]{16}");
    assertThat(StoredName.of("a/b ".repeat(200))).matches("[a-z0-9-]{1,80}");
  }
}
