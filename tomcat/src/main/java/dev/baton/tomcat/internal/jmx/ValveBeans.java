package dev.baton.tomcat.internal.jmx;

import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.options.Options;
import dev.baton.tomcat.internal.request.BatonValve;
import dev.baton.tomcat.internal.request.RequestStatistics;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The MBeans of the two valves that Baton replaces, where an Engine's cluster had them. Each stands
 * for all applications: a setting is written to all and read from the first, and counts are summed.
 */
public final class ValveBeans {
  private static final long NANOS_PER_MILLI = 1_000_000;

  private final List<RunningApplication> applications;

  private ValveBeans(List<RunningApplication> applications) {
    this.applications = applications;
  }

  /** Registers the beans over a list that may change, and returns how to undo that. */
  public static Runnable register(String domain, List<RunningApplication> applications) {
    ValveBeans beans = new ValveBeans(applications);
    Runnable routes = beans.routeBinder().register(domain + ":type=Valve,name=JvmRouteBinderValve");
    Runnable replication =
        beans.replication().register(domain + ":type=Valve,name=ReplicationValve");
    return () -> {
      routes.run();
      replication.run();
    };
  }

  private Bean routeBinder() {
    Bean bean = valve();
    option(bean, "enabled", boolean.class, o -> o.routeTakeover, (o, v) -> o.routeTakeover = v);
    option(
        bean,
        "sessionIdAttribute",
        String.class,
        o -> o.sessionIdAttribute,
        (o, v) -> o.sessionIdAttribute = v);
    bean.read(
        "numberOfSessions",
        long.class,
        () -> applications.stream().mapToLong(a -> a.hooks().movedSessions()).sum());
    bean.action("start", none -> applications.forEach(a -> a.options().routeTakeover = true));
    bean.action("stop", none -> applications.forEach(a -> a.options().routeTakeover = false));
    return bean;
  }

  private Bean replication() {
    Bean bean = valve();
    option(
        bean,
        "doProcessingStats",
        boolean.class,
        o -> o.requestStatistics,
        (o, v) -> o.requestStatistics = v);
    option(
        bean,
        "filter",
        String.class,
        o -> Objects.toString(o.filter, null),
        (o, v) -> o.filter = v.isEmpty() ? null : Options.pattern(v));
    option(
        bean,
        "primaryIndicator",
        boolean.class,
        o -> o.primaryIndicator,
        (o, v) -> o.primaryIndicator = v);
    option(
        bean,
        "primaryIndicatorName",
        String.class,
        o -> o.primaryIndicatorName,
        (o, v) -> o.primaryIndicatorName = v);
    bean.read("nrOfRequests", long.class, () -> sum(s -> s.requests.sum()));
    bean.read("nrOfSendRequests", long.class, () -> sum(s -> s.withSession.sum()));
    bean.read("nrOfFilterRequests", long.class, () -> sum(s -> s.filtered.sum()));
    bean.read("nrOfCrossContextSendRequests", long.class, () -> sum(s -> s.crossContext.sum()));
    bean.read(
        "totalRequestTime", long.class, () -> sum(s -> s.requestNanos.sum()) / NANOS_PER_MILLI);
    bean.read(
        "totalSendTime", long.class, () -> sum(s -> s.replicationNanos.sum()) / NANOS_PER_MILLI);
    bean.read(
        "lastSendTime",
        long.class,
        () ->
            applications.stream()
                .mapToLong(a -> a.hooks().statistics().lastSendMillis)
                .max()
                .orElse(0));
    bean.action(
        "resetStatistics", none -> applications.forEach(a -> a.hooks().statistics().reset()));
    return bean;
  }

  private static Bean valve() {
    Bean bean = new Bean(BatonValve.class.getName());
    bean.read("className", String.class, BatonValve.class::getName);
    bean.read("stateName", String.class, () -> "STARTED");
    bean.read("asyncSupported", boolean.class, () -> true);
    return bean;
  }

  private <T> void option(
      Bean bean,
      String name,
      Class<T> type,
      Function<Options, ? extends @Nullable T> getter,
      BiConsumer<Options, T> setter) {
    bean.write(
        name,
        type,
        () ->
            getter.apply(
                applications.stream()
                    .map(RunningApplication::options)
                    .findFirst()
                    .orElseGet(Options::new)),
        value -> applications.forEach(application -> setter.accept(application.options(), value)));
  }

  private long sum(ToLongFunction<RequestStatistics> figure) {
    return applications.stream().map(a -> a.hooks().statistics()).mapToLong(figure).sum();
  }
}
