package dev.baton.demo.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;

class PageTest {
  private static final ShopSession ANONYMOUS = new ShopSession("token", null, null);

  @Test
  void linksLeadToTheOtherNodesOnTheHostThatTheBrowserUses() {
    Site site = Site.parse("b", "a=1, b=2, c=3", "");

    assertThat(new Page(site, ANONYMOUS).render("localhost", ""))
        .contains("href=\"//localhost:1/\">a<", "href=\"//localhost:3/\">c<")
        .doesNotContain("localhost:2");
  }

  @Test
  void pageWorksWithoutLinks() {
    assertThat(new Page(Site.parse("alone", "", ""), ANONYMOUS).render("localhost", ""))
        .contains("id=\"node\">alone<")
        .doesNotContain("<nav", "Cluster status");
  }

  @Test
  void statusPageIsLinkedWhereItIsOn() {
    for (String path : List.of("/baton", "/baton/")) {
      assertThat(new Page(Site.parse("a", "", path), ANONYMOUS).render("localhost", ""))
          .contains("href=\"./baton/\" id=\"status\">Cluster status<");
    }
    assertThat(Site.parse("a", "", "off").statusPath()).isEmpty();
  }

  @Test
  void malformedLinksNameTheSetting() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Site.parse("a", "b:8082", ""))
        .withMessageContaining("SHOP_LINKS");
  }

  @Test
  void aNodeHasHandedOverWhereAnotherNodeMadeTheNextAddition() {
    assertThat(new RelayTable(List.of("b", "b", "a", "b", "c")).render())
        .contains("id=\"kept\">5<", "id=\"added-b\">3<", "id=\"added-c\">1<")
        .contains("id=\"handovers-a\">1<", "id=\"handovers-b\">2<", "id=\"handovers-c\">0<");
  }

  @Test
  void userInputIsEscaped() {
    String text = "<i>\"%s&";
    Cart cart = new Cart();
    cart.change(Product.MUG, 1, text);
    Relay relay = new Relay();
    relay.add(text);
    ShopSession session = new ShopSession(text, new ShopSession.Shopper(text, cart), relay);

    assertThat(new Page(Site.parse(text, "<i>=1", "/" + text), session).render(text, text))
        .contains("id=\"shopper\">&lt;i&gt;&quot;%s&amp;<")
        .doesNotContain("<i>");
  }
}
