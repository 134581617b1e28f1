package dev.baton.demo.launcher;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A line that the user typed.
 *
 * @param nodes the indexes of the nodes that it names
 */
record Command(Verb verb, List<Integer> nodes) {
  static final String HELP =
      """
        kill N      end node N (1, 2, 3 or all) at once, as a crash would
        stop N      shut it down gracefully
        start N     start it again
        restart N   stop it if it runs, then start it
        status      show each node's address and state
        help        show this list
        quit        stop all nodes, as Ctrl-C does\
      """;

  private static final Pattern LINE = Pattern.compile("([a-z]*)(.*)", Pattern.DOTALL);

  enum Verb {
    KILL,
    STOP,
    START,
    RESTART,
    STATUS,
    HELP,
    QUIT
  }

  /** A node is named by its number, its name or its port. */
  static Command parse(String line, List<Integer> ports) throws DemoException {
    Matcher parts = LINE.matcher(line.strip().toLowerCase(Locale.ROOT));
    String word = parts.matches() ? parts.group(1) : "";
    return switch (word) {
      case "kill", "stop", "start", "restart" ->
          new Command(
              Verb.valueOf(word.toUpperCase(Locale.ROOT)), nodes(word, parts.group(2), ports));
      case "status" -> new Command(Verb.STATUS, List.of());
      case "help" -> new Command(Verb.HELP, List.of());
      case "quit", "exit", "q" -> new Command(Verb.QUIT, List.of());
      default -> throw new DemoException("'" + line.strip() + "' is not a command. Try:\n" + HELP);
    };
  }

  private static List<Integer> nodes(String verb, String text, List<Integer> ports)
      throws DemoException {
    if (text.strip().equals("all")) {
      return IntStream.range(0, ports.size()).boxed().toList();
    }
    Set<Integer> nodes = new TreeSet<>();
    for (String word : text.replaceAll("node|,", " ").strip().split("\\s+", -1)) {
      int number = word.matches("\\d{1,5}") ? Integer.parseInt(word) : 0;
      int index = number <= ports.size() ? number - 1 : ports.indexOf(number);
      if (index < 0) {
        throw new DemoException("Which node? Name 1, 2, 3 or all, as in '" + verb + " 2'.");
      }
      nodes.add(index);
    }
    return List.copyOf(nodes);
  }
}
