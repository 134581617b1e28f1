package dev.baton.runtime.internal.metrics;

import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.text.Printable;
import java.util.BitSet;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Masks secrets in attribute names, because applications use names such as "cart-" + id. */
final class AttributeNames {
  private static final char HIDDEN = '*';
  private static final int MAX_SHOWN = 120;

  /** Reads past the truncation point, so that an id that spans it is still recognized. */
  private static final int MAX_READ = MAX_SHOWN + SessionIds.MAX_LENGTH;

  private static final Pattern HEX =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}|\\p{XDigit}{16,}");
  private static final Pattern LONG_WORD = Pattern.compile("\\p{Alnum}{16,}");

  /** More digits than in class names such as OAuth2AuthorizedClient or Saml2Base64Request. */
  private static final int TOKEN_DIGITS = 4;

  private AttributeNames() {}

  /** Hides what looks random: an id in another letter case or of another system, or a token. */
  static String withoutTokens(String name) {
    return render(name, tokens(name));
  }

  /** Also hides every id that this node knows, whatever it looks like. */
  static String toShow(String name, Predicate<String> isId) {
    BitSet hidden = tokens(name);
    for (int start = 0; start < Math.min(name.length(), MAX_SHOWN); start++) {
      for (int end = start + 1; end <= name.length(); end++) {
        String part = name.substring(start, end);
        if (!SessionIds.isWellFormed(part)) {
          break;
        } else if (isId.test(part)) {
          hidden.set(start, end);
        }
      }
    }
    return Printable.escape(render(name, hidden));
  }

  private static BitSet tokens(String name) {
    BitSet hidden = new BitSet();
    char[] rest = name.substring(0, Math.min(name.length(), MAX_READ)).toCharArray();
    for (Matcher hex = HEX.matcher(new String(rest)); hex.find(); ) {
      hidden.set(hex.start(), hex.end());
    }
    hidden.stream().forEach(i -> rest[i] = HIDDEN);
    for (Matcher word = LONG_WORD.matcher(new String(rest)); word.find(); ) {
      if (word.group().chars().filter(Character::isDigit).count() >= TOKEN_DIGITS) {
        hidden.set(word.start(), word.end());
      }
    }
    return hidden;
  }

  private static String render(String name, BitSet hidden) {
    StringBuilder shown = new StringBuilder();
    for (int i = 0; i < name.length(); ) {
      if (i >= MAX_SHOWN) {
        return shown + "...";
      } else if (hidden.get(i)) {
        shown.append(HIDDEN);
        i = hidden.nextClearBit(i);
      } else {
        shown.appendCodePoint(name.codePointAt(i));
        i = name.offsetByCodePoints(i, 1);
      }
    }
    return shown.toString();
  }
}
