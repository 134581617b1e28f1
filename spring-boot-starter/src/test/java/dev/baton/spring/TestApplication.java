package dev.baton.spring;

import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.concurrent.Semaphore;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Uses only what Boot 3.5 and 4 have in common, since the tests run on both. */
@SpringBootConfiguration
@EnableAutoConfiguration
@RestController
class TestApplication {
  final Semaphore gate = new Semaphore(0);

  /** Spring subclasses only a configuration that has such a method. */
  @Bean
  Semaphore gate() {
    return gate;
  }

  @GetMapping("/count")
  String count(HttpSession session) {
    int count = session.getAttribute("count") instanceof Integer before ? before + 1 : 1;
    session.setAttribute("count", count);
    return Integer.toString(count);
  }

  @GetMapping("/count-behind-gate")
  String countBehindGate(HttpSession session) throws InterruptedException {
    gate.acquire();
    return count(session);
  }

  /**
   * Its response waits for replication, which waits for the gate, after the servlet has returned.
   */
  @GetMapping("/encode-behind-gate")
  String encodeBehindGate(HttpSession session) {
    session.setAttribute("slow", new SlowValue(gate));
    return "sent";
  }

  private static final class SlowValue implements Serializable {
    private static final long serialVersionUID = 1;
    private transient Semaphore gate;

    SlowValue(Semaphore gate) {
      this.gate = gate;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      if (gate != null) {
        gate.acquireUninterruptibly();
        gate = null;
      }
      out.defaultWriteObject();
    }
  }

  @GetMapping("/id")
  String id(HttpSession session) {
    return session.getId();
  }

  @GetMapping("/timeout")
  String timeout(HttpSession session) {
    return Integer.toString(session.getMaxInactiveInterval());
  }
}
