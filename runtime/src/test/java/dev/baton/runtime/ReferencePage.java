package dev.baton.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** A page of the manual, or a section of one, for tests that compare its tables with the code. */
public record ReferencePage(List<String> lines) {
  private static final Pattern CODE = Pattern.compile("`([^`]+)`");
  private static final Pattern BOLD_CODE = Pattern.compile("\\*\\*`([^`]+)`\\*\\*");

  /** One row of a table. */
  public record Row(List<String> cells) {
    /** The code spans of the first cell. */
    public List<String> names() {
      return CODE.matcher(cells.get(0)).results().map(match -> match.group(1)).toList();
    }

    public List<String> boldNames() {
      return BOLD_CODE.matcher(cells.get(0)).results().map(match -> match.group(1)).toList();
    }

    /** The text of a cell, without the backticks of code spans. */
    public String text(int column) {
      return cells.get(column).replace("`", "");
    }
  }

  public static ReferencePage read(String file) throws IOException {
    return new ReferencePage(Files.readAllLines(Path.of("..", "docs", file)));
  }

  /** Returns the text from a second-level heading up to the next one. */
  public ReferencePage section(String heading) {
    assertThat(lines).as("the page's lines").contains("## " + heading);
    return new ReferencePage(
        lines.stream()
            .skip(lines.indexOf("## " + heading) + 1L)
            .takeWhile(line -> !line.startsWith("## "))
            .toList());
  }

  /** Returns the rows of every table whose first column's heading starts with this text. */
  public List<Row> rows(String heading) {
    List<Row> rows = new ArrayList<>();
    for (int i = 1; i < lines.size(); i++) {
      if (lines.get(i).startsWith("|--") && parse(lines.get(i - 1)).text(0).startsWith(heading)) {
        lines.stream()
            .skip(i + 1L)
            .takeWhile(line -> line.startsWith("|"))
            .forEach(line -> rows.add(parse(line)));
      }
    }
    assertThat(rows).as("the rows of the tables headed \"%s\"", heading).isNotEmpty();
    return rows;
  }

  /** Returns the names in the first column of those tables. */
  public List<String> names(String heading) {
    return rows(heading).stream().flatMap(row -> row.names().stream()).toList();
  }

  private static Row parse(String line) {
    return new Row(Arrays.stream(line.substring(1).split("\\|", -1)).map(String::strip).toList());
  }
}
