package dev.baton.clustertest.harness;

import java.util.List;

/** An MBean of a node, reached through the probe application. */
public record Bean(Node node, String name) {
  public String text(String attribute) {
    return ask("get", attribute).text();
  }

  public long number(String attribute) {
    return Long.parseLong(text(attribute));
  }

  public boolean is(String attribute) {
    return Boolean.parseBoolean(text(attribute));
  }

  /** An array's elements, or a table's rows as {@code key=value} pairs. */
  public List<String> lines(String attribute) {
    return text(attribute).lines().toList();
  }

  /** Calls an operation whose parameters are all strings. */
  public String invoke(String operation, String... arguments) {
    return ask("invoke", operation, arguments).text();
  }

  public boolean exists() {
    return Boolean.parseBoolean(ask("exists", "").text());
  }

  /** The attributes and operations of every MBean that matches this name, one on each line. */
  public List<String> describe() {
    return ask("describe", "").text().lines().toList();
  }

  private Reply ask(String action, String member, String... arguments) {
    String query =
        String.join(
            "&",
            Browser.form("bean", name),
            Browser.form("member", member),
            Browser.form("argument", arguments));
    return new Browser().get(node, "/probe/" + action + "?" + query);
  }
}
