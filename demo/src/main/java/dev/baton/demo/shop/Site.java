package dev.baton.demo.shop;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * This node's name, and the nodes that the page links to.
 *
 * <p>The name is the property {@code shop.node} or the variable {@code SHOP_NODE}. The links are
 * {@code shop.links} or {@code SHOP_LINKS}, such as {@code node1=8081,node2=8082}; behind a proxy
 * there are none.
 *
 * @param statusPath that of Baton's status page, if a property or variable turns it on; or empty
 */
record Site(String node, List<Link> others, String statusPath) {
  private static final Pattern LINK = Pattern.compile("\\s*([^=]*[^=\\s])\\s*=\\s*(\\d{1,5})\\s*");

  /** A link has no host, because the browser sends its cookie only to the current one. */
  record Link(String node, int port) {}

  static Site configured() {
    return parse(
        setting("shop.node", "SHOP_NODE"),
        setting("shop.links", "SHOP_LINKS"),
        setting("baton.statusPath", "BATON_STATUS_PATH"));
  }

  static Site parse(String node, String links, String statusPath) {
    List<Link> others = new ArrayList<>();
    for (String link : links.isBlank() ? new String[0] : links.split(",", -1)) {
      Matcher matcher = LINK.matcher(link);
      if (!matcher.matches()) {
        throw new IllegalArgumentException(
            "Write shop.links (or SHOP_LINKS) as node1=8081,node2=8082, not as " + links);
      }
      if (!matcher.group(1).equals(node)) {
        others.add(new Link(matcher.group(1), Integer.parseInt(matcher.group(2))));
      }
    }
    return new Site(
        node.isEmpty() ? "this node" : node,
        List.copyOf(others),
        statusPath.startsWith("/") ? statusPath.replaceFirst("/?$", "/") : "");
  }

  List<String> originsOfOthers(String scheme, String host) {
    return others.stream().map(link -> scheme + "://" + host + ":" + link.port()).toList();
  }

  private static String setting(String property, String variable) {
    return System.getProperty(property, System.getenv().getOrDefault(variable, "")).strip();
  }
}
