package dev.baton.example.shop;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.springframework.stereotype.Component;
import org.springframework.web.context.annotation.SessionScope;

/** Spring stores one cart in each session, so it must be serializable. */
@Component
@SessionScope
public class Cart implements Serializable {
  private static final long serialVersionUID = 1L;

  private final List<String> items = new ArrayList<>();

  public synchronized void add(String item) {
    items.add(item);
  }

  public synchronized List<String> items() {
    return List.copyOf(items);
  }
}
