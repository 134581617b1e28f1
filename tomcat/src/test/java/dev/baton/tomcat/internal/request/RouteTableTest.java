package dev.baton.tomcat.internal.request;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.tomcat.internal.request.RouteTable.Route;
import org.junit.jupiter.api.Test;

class RouteTableTest {
  private final RouteTable routes = new RouteTable();

  private static int requestsUntilReadOnly(Route route) {
    int requests = 0;
    for (; !route.isReadOnly(); requests++) {
      route.record(false);
    }
    return requests;
  }

  @Test
  void oneChangePutsARouteBackForLongerEachTime() {
    Route route = routes.find("/cart", null);
    route.record(false);
    route.record(true);
    assertThat(requestsUntilReadOnly(route)).isEqualTo(20);

    route.record(true);
    assertThat(requestsUntilReadOnly(route)).isEqualTo(160);
  }

  @Test
  void idsAreAlikeAndWordsAreNot() {
    Route route = routes.find("/orders/17/view", "op=show&page=2");

    assertThat(routes.find("/orders/6f1c-9a/view", "op=show&page=31")).isSameAs(route);
    assertThat(routes.find("/orders/17/cancel", "op=show&page=2")).isNotSameAs(route);
    assertThat(routes.find("/orders/17/view", "op=add&page=2")).isNotSameAs(route);
    assertThat(routes.find("/orders/17/view", null)).isNotSameAs(route);
  }

  @Test
  void staticFilesStartAsReadOnlyUntilOneChangesTheSession() {
    assertThat(routes.findStatic("/captcha.png").isReadOnly()).isTrue();

    routes.findStatic("/captcha.png").record(true);
    assertThat(routes.findStatic("/captcha.png").isReadOnly()).isFalse();
    assertThat(routes.findStatic("/logo.png").isReadOnly()).isTrue();
  }

  @Test
  void staticFilesTakeOwnershipIfAFilterChangesTheSessionForAllOfThem() {
    "abcdefgh".chars().forEach(name -> routes.findStatic("/" + (char) name + ".css").record(true));

    assertThat(requestsUntilReadOnly(routes.findStatic("/logo.png"))).isEqualTo(20);
  }

  @Test
  void madeUpPathsNeitherFillTheHeapNorDisplaceALearnedRoute() {
    requestsUntilReadOnly(routes.find("/cart", null));
    for (int i = 0; i < 3 * RouteTable.MAX_ROUTES; i++) {
      routes.find(
          "/" + (char) ('a' + i % 26) + (char) (0x100 + i / 26) + "/" + (char) ('a' + i % 26),
          null);
    }

    assertThat(routes.size()).isLessThanOrEqualTo(RouteTable.MAX_ROUTES);
    assertThat(routes.find("/cart", null).isReadOnly()).isTrue();
  }
}
