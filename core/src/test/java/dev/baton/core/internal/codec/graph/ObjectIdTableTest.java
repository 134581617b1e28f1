package dev.baton.core.internal.codec.graph;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ObjectIdTableTest {
  @Test
  void equalObjectsKeepDistinctIdsWhileTheTableGrowsUntilItIsCleared() {
    ObjectIdTable ids = new ObjectIdTable();
    List<String> objects = Stream.generate(() -> new String("same")).limit(9000).toList();
    for (int count : new int[] {3, 1024, 1025, 0, 9000, 700, 9000}) {
      for (int i = 0; i < count; i++) {
        assertThat(ids.findOrAdd(objects.get(i))).isEqualTo(-1);
      }
      for (int i = 0; i < count; i++) {
        assertThat(ids.findOrAdd(objects.get(i))).isEqualTo(i);
      }
      ids.clear();
    }
  }
}
