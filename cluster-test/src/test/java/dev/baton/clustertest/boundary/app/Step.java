package dev.baton.clustertest.boundary.app;

import java.util.ArrayList;
import java.util.List;

/**
 * One step of a script, such as {@code add cart tea} or {@code lock cart { flush; get cart }}.
 *
 * @param body the script between the braces, or an empty string
 */
record Step(List<String> words, String body) {

  /** Splits a script at the semicolons that are outside all braces. */
  static List<Step> parse(String script) {
    List<Step> steps = new ArrayList<>();
    int depth = 0;
    int start = 0;
    for (int i = 0; i <= script.length(); i++) {
      char next = i < script.length() ? script.charAt(i) : ';';
      if (next == '{') {
        depth++;
      } else if (next == '}') {
        depth--;
      } else if (next == ';' && depth == 0) {
        String text = script.substring(start, i).strip();
        if (!text.isEmpty()) {
          steps.add(of(text));
        }
        start = i + 1;
      }
    }
    return steps;
  }

  private static Step of(String text) {
    int brace = text.indexOf('{');
    String head = brace < 0 ? text : text.substring(0, brace);
    String body = brace < 0 ? "" : text.substring(brace + 1, text.length() - 1);
    return new Step(List.of(head.split(" +")), body);
  }

  String verb() {
    return words.get(0);
  }

  /** The first argument, which names an attribute in most steps. */
  String name() {
    return words.get(1);
  }

  String value() {
    return words.get(2);
  }
}
