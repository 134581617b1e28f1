package dev.baton.demo.shop;

import static dev.baton.demo.shop.Page.escape;
import static dev.baton.demo.shop.Page.hue;
import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link Relay} as HTML, with a row for each node.
 *
 * @param additions the node of each addition, oldest first
 */
record RelayTable(List<String> additions) {
  String render() {
    if (additions.isEmpty()) {
      return "";
    }
    return """
        <table>
        <thead><tr><th>Node<th>The <span id="kept">%s</span> additions in the session, in order
        <th>Added<th>Handed over</thead>
        <tbody>%s</tbody>
        </table>
        """
        .formatted(
            additions.size(),
            additions.stream().distinct().sorted().map(this::row).collect(joining()));
  }

  private String row(String node) {
    List<Integer> places =
        IntStream.range(0, additions.size())
            .filter(place -> additions.get(place).equals(node))
            .boxed()
            .toList();
    return """
        <tr class="%1$s"><th scope="row">%2$s</th>
        <td><svg viewBox="0 0 %3$s 1" preserveAspectRatio="none" aria-hidden="true">%4$s</svg></td>
        <td id="added-%2$s">%5$s</td><td id="handovers-%2$s">%6$s</td></tr>
        """
        .formatted(
            hue(node),
            escape(node),
            additions.size(),
            places.stream()
                .map(place -> "<rect x=\"" + place + "\" width=\".85\" height=\"1\"/>")
                .collect(joining()),
            places.size(),
            places.stream().filter(this::isFollowedByAnotherNode).count());
  }

  private boolean isFollowedByAnotherNode(int place) {
    return place + 1 < additions.size() && !additions.get(place + 1).equals(additions.get(place));
  }
}
