package dev.baton.membership.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.jgroups.Address;
import org.jgroups.util.UUID;
import org.junit.jupiter.api.Test;

class MessageSendQueuesTest {
  @Test
  void aStuckDestinationKeepsABoundedOrderedQueueAndDelaysNoOther() {
    Address stuck = new UUID(0, 1);
    Address healthy = new UUID(0, 2);
    var entered = new CompletableFuture<Void>();
    var released = new CompletableFuture<Void>();
    List<Integer> toStuck = new CopyOnWriteArrayList<>();
    List<Integer> toHealthy = new CopyOnWriteArrayList<>();
    var queues =
        new MessageSendQueues(
            Thread::new,
            (destination, message) -> {
              if (destination.equals(healthy)) {
                return toHealthy.add(message.length);
              }
              entered.complete(null);
              released.join();
              return toStuck.add(message.length);
            });
    queues.add(stuck, new byte[0]);
    entered.join();

    IntStream.range(1, 1000).forEach(length -> queues.add(stuck, new byte[length]));
    queues.add(healthy, new byte[7]);

    await().until(() -> toHealthy.equals(List.of(7)));
    released.complete(null);
    await().until(() -> toStuck.contains(256));
    queues.add(stuck, new byte[5000]);
    await().until(() -> toStuck.contains(5000));
    assertThat(toStuck).hasSize(258).isSorted();
    queues.close();
  }
}
