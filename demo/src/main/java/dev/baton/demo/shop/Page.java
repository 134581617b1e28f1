package dev.baton.demo.shop;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The shop's page as HTML. Text from a request or a setting goes through {@link #escape}. */
record Page(Site site, ShopSession session) {
  private static final int HUES = 3;

  /**
   * Returns the whole document.
   *
   * @param host the name by which the browser knows this machine
   * @param notice why the last form was rejected, or empty
   */
  String render(String host, String notice) {
    ShopSession.Shopper shopper = session.shopper();
    return """
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>Desk Shop on %1$s</title>
        <link rel="icon" href="icon.svg">
        <link rel="stylesheet" href="shop.css">
        <script type="module" src="relay.js"></script>
        </head>
        <body class="%2$s">
        <header><h1>Desk Shop</h1>%8$s%3$s</header>
        <section class="node"><p>Answered by <strong id="node">%1$s</strong></p>%4$s</section>
        %5$s
        <main>
        <aside>%6$s</aside>
        <ul class="shelf">%7$s</ul>
        </main>
        %9$s
        <footer>Fill the cart, kill the node that answered, and continue on another one.</footer>
        </body>
        </html>
        """
        .formatted(
            escape(site.node()),
            hue(site.node()),
            shopper == null ? "" : logout(shopper.name()),
            links(host),
            notice.isEmpty() ? "" : "<p class=\"notice\" role=\"alert\">" + escape(notice) + "</p>",
            shopper == null ? login() : cart(shopper.cart().lines()),
            Arrays.stream(Product.values()).map(this::product).collect(joining()),
            statusLink(),
            relay());
  }

  /** The form stays hidden without JavaScript, which alone can send requests in parallel. */
  private String relay() {
    Relay relay = session.relay();
    return """
        <section class="relay">
        <div><h2>Pass the baton</h2>
        <p class="quiet">Parallel requests on all nodes add to one list in your session.
        One node at a time owns the session, and hands it over when another asks.</p></div>
        <form id="relay" hidden>%s<button class="primary">Send parallel additions</button></form>
        <div id="relay-result">%s</div>
        <p id="relay-verdict" role="status"></p>
        </section>
        """
        .formatted(token(), relay == null ? "" : new RelayTable(relay.additions()).render());
  }

  private String statusLink() {
    return site.statusPath().isEmpty()
        ? ""
        : "<a href=\".%s\" id=\"status\">Cluster status</a>".formatted(escape(site.statusPath()));
  }

  private String links(String host) {
    if (site.others().isEmpty()) {
      return "";
    }
    return site.others().stream()
        .map(
            link ->
                "<a class=\"%s\" href=\"//%s:%s/\">%s</a>"
                    .formatted(hue(link.node()), escape(host), link.port(), escape(link.node())))
        .collect(joining("", "<nav><span class=\"quiet\">Continue on</span>", "</nav>"));
  }

  private String login() {
    return """
        <h2>Log in to shop</h2>
        <form class="login" method="post" action="login">%s
        <label class="quiet" for="name">Any name will do.</label>
        <input id="name" name="name" placeholder="Your name" maxlength="%s" required autofocus>
        <button class="primary">Log in</button>
        </form>
        """
        .formatted(token(), ShopServlet.MAX_NAME_LENGTH);
  }

  private String logout(String name) {
    return """
        <form method="post" action="logout">%s
        <span><span class="quiet">Logged in as</span> <b id="shopper">%s</b></span>
        <button>Log out</button>
        </form>
        """
        .formatted(token(), escape(name));
  }

  private String product(Product product) {
    boolean loggedIn = session.shopper() != null;
    String add =
        """
        <form method="post" action="add">%s
        <button class="primary" name="product" value="%s" aria-label="Add: %s">Add</button>
        </form>
        """
            .formatted(token(), product.id(), product.title);
    return """
        <li><svg aria-hidden="true"><use href="pictures.svg#%s"/></svg>
        <div class="buy"><div><h3>%s</h3><span class="quiet">%s</span></div>%s</div></li>
        """
        .formatted(product.id(), product.title, price(product.cents), loggedIn ? add : "");
  }

  private String cart(List<Cart.Line> lines) {
    if (lines.isEmpty()) {
      return "<h2>Your cart</h2><p class=\"quiet\">Nothing in it yet.</p>";
    }
    return """
        <h2>Your cart</h2>
        <ul>%s</ul>
        <p class="total">Total <span id="total">%s</span></p>
        """
        .formatted(
            lines.stream().map(this::line).collect(joining()),
            price(lines.stream().mapToInt(Cart.Line::cents).sum()));
  }

  private String line(Cart.Line line) {
    return """
        <li class="line">
        <div>%1$s<small>via <b class="%2$s">%3$s</b></small></div>
        <form method="post" action="add">%4$s<input type="hidden" name="product" value="%5$s">
        <button formaction="remove" aria-label="One fewer: %1$s">&minus;</button>
        <span class="quantity" id="quantity-%5$s">%6$s</span>
        <button aria-label="One more: %1$s">+</button>
        </form>
        <span class="price">%7$s</span>
        </li>
        """
        .formatted(
            line.product().title,
            hue(line.node()),
            escape(line.node()),
            token(),
            line.product().id(),
            line.quantity(),
            price(line.cents()));
  }

  private String token() {
    return "<input type=\"hidden\" name=\"token\" value=\"" + escape(session.token()) + "\">";
  }

  /** Names that count up, such as node1 to node3, get different hues. */
  static String hue(String node) {
    return "hue" + Math.floorMod(node.hashCode(), HUES);
  }

  private static String price(int cents) {
    return String.format(Locale.ROOT, "$%,d.%02d", cents / 100, cents % 100);
  }

  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
