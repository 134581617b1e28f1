package dev.baton.demo.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InputTest {
  private static final List<Integer> PORTS = List.of(8081, 8082, 8083);

  @ParameterizedTest
  @ValueSource(strings = {"kill 2", " KILL\t Node2 ", "kill node 2", "kill2", "kill 8082"})
  void nodeCanBeNamedInSeveralWays(String line) throws Exception {
    assertThat(Command.parse(line, PORTS)).isEqualTo(new Command(Command.Verb.KILL, List.of(1)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"start all", "start 3, 1 2 2"})
  void commandCanNameSeveralNodes(String line) throws Exception {
    assertThat(Command.parse(line, PORTS).nodes()).containsExactly(0, 1, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"kill", "kill 0", "kill 4", "kill -9 1", "kill 99999999999", "kill it"})
  void unknownNodeIsAskedForAgain(String line) {
    assertThatThrownBy(() -> Command.parse(line, PORTS)).hasMessageStartingWith("Which node?");
  }

  @Test
  void unknownCommandListsTheKnownOnes() {
    assertThatThrownBy(() -> Command.parse("?", PORTS)).hasMessageContaining("restart N");
  }

  @Test
  void portsAreTheDefaultsOrInARowOrListed() throws Exception {
    assertThat(Ports.parse()).isEqualTo(PORTS);
    assertThat(Ports.parse("--ports", "9001")).containsExactly(9001, 9002, 9003);
    assertThat(Ports.parse("--ports=9005,9001,9009")).containsExactly(9005, 9001, 9009);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "0", "65534", "many", "9001,9002", "9001,9001,9002"})
  void unusablePortsAreExplained(String ports) {
    assertThatThrownBy(() -> Ports.parse("--ports", ports)).hasMessageStartingWith("--ports takes");
  }
}
