package dev.baton.benchmark;

import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** Requests a second as an SVG bar chart: a panel for each workload, all on one scale. */
final class Chart {
  private static final int LABELS = 170;
  private static final int BARS = 480;
  private static final int WIDTH = 730;
  private static final int ROW = 22;

  private Chart() {}

  static String of(Results results) {
    double top = 1;
    for (Workload workload : Workload.values()) {
      for (Figures figures : results.of(Scenario.of(workload)).values()) {
        top = Math.max(top, figures.rate());
      }
    }
    StringBuilder body = new StringBuilder();
    int y = 0;
    for (Workload workload : Workload.values()) {
      List<Map.Entry<ManagerType, Figures>> bars =
          results.of(Scenario.of(workload)).entrySet().stream()
              .sorted(Comparator.comparingDouble(bar -> -bar.getValue().rate()))
              .toList();
      if (!bars.isEmpty()) {
        y += ROW + 10;
        body.append(
            "<text x='12' y='%d' font-weight='bold'>%s: requests a second</text>\n"
                .formatted(y - 6, workload.title));
      }
      for (Map.Entry<ManagerType, Figures> bar : bars) {
        double rate = bar.getValue().rate();
        body.append(bar(bar.getKey(), rate, Math.round(BARS * rate / top), y));
        y += ROW;
      }
    }
    return """
        <svg xmlns='http://www.w3.org/2000/svg' width='%1$d' height='%2$d' viewBox='0 0 %1$d %2$d'
             font-family='sans-serif' font-size='13' fill='#1f2328'>
        <rect width='%1$d' height='%2$d' fill='#fff'/>
        %3$s</svg>
        """
        .formatted(WIDTH, y + 12, body);
  }

  private static String bar(ManagerType manager, double rate, long length, int y) {
    String colour =
        switch (manager) {
          case BATON -> "#0b5fc4";
          case BATON_ASYNC -> "#86b6f0";
          case NONE -> "#d5d9de";
          default -> "#8c959f";
        };
    return "<text x='%d' y='%d' text-anchor='end'>%s</text>"
            .formatted(LABELS - 8, y + 15, manager.title)
        + "<rect x='%d' y='%d' width='%d' height='16' fill='%s'/>"
            .formatted(LABELS, y + 2, length, colour)
        + "<text x='%d' y='%d'>%,.0f</text>\n".formatted(LABELS + length + 6, y + 15, rate);
  }
}
