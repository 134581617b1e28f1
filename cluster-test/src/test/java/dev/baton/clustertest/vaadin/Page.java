package dev.baton.clustertest.vaadin;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** The elements of a page, built from the changes that Vaadin sends to its client. */
final class Page {
  /** Vaadin's number for the part of a node that lists its children. */
  private static final int CHILDREN = 2;

  /** An element or a text. Its tag, attributes and properties are all among the values. */
  private record Element(Map<String, String> values, List<Integer> children) {}

  private final Map<Integer, Element> elements = new HashMap<>();

  void apply(JsonNode change) {
    int node = change.get("node").asInt();
    Element element =
        elements.computeIfAbsent(node, id -> new Element(new HashMap<>(), new ArrayList<>()));
    boolean ofChildren = change.path("feat").asInt() == CHILDREN;
    switch (change.get("type").asText()) {
      case "detach" -> elements.remove(node);
      case "put" -> element.values.put(change.get("key").asText(), valueOf(change.path("value")));
      case "remove" -> element.values.remove(change.get("key").asText());
      case "clear" -> element.children.removeIf(child -> ofChildren);
      case "splice" -> {
        if (ofChildren) {
          splice(element.children, change);
        }
      }
      default -> {}
    }
  }

  /** The address of a download comes as an object. */
  private static String valueOf(JsonNode value) {
    return value.has("uri") ? value.get("uri").asText() : value.asText();
  }

  private static void splice(List<Integer> children, JsonNode change) {
    int index = change.get("index").asInt();
    children.subList(index, index + change.path("remove").asInt()).clear();
    for (JsonNode child : change.path("addNodes")) {
      children.add(index++, child.asInt());
    }
  }

  int withId(String id) {
    return find(id, node -> id.equals(value(node, "id")));
  }

  int withText(String tag, String text) {
    return find(text, node -> tag.equals(value(node, "tag")) && text.equals(text(node)));
  }

  private int find(String description, Predicate<Integer> matches) {
    return elements.keySet().stream()
        .filter(matches)
        .findAny()
        .orElseThrow(() -> new AssertionError("No \"" + description + "\" in " + elements));
  }

  /** Returns null if the node has no such value. */
  String value(int node, String key) {
    return elements.get(node).values.get(key);
  }

  String text(int node) {
    return elements.get(node).values.getOrDefault("text", "") + String.join("", childTexts(node));
  }

  List<String> childTexts(int node) {
    return elements.get(node).children.stream().map(this::text).toList();
  }
}
