package dev.baton.tomcat.internal.manager;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.tomcat.internal.request.BatonValve;
import dev.baton.tomcat.internal.request.RequestHooks;
import dev.baton.tomcat.internal.request.RequestStatistics;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The MBeans of the two valves that Baton replaces, under the names that they had in an Engine's
 * cluster. Each covers all applications: a setting is written to all and read from the first, and
 * counts are summed.
 */
final class ValveMBeans {
  private static final long NANOS_PER_MILLI = 1_000_000;

  private record Member(MutableSettings settings, RequestHooks hooks) {}

  private final List<Member> members = new CopyOnWriteArrayList<>();

  @GuardedBy("this")
  private List<Runnable> unregister = List.of();

  /** The first application registers the MBeans, in its JMX domain. */
  synchronized void add(String domain, MutableSettings settings, RequestHooks hooks) {
    members.add(new Member(settings, hooks));
    if (members.size() == 1) {
      unregister =
          List.of(
              routeBinderValve().register(domain + ":type=Valve,name=JvmRouteBinderValve"),
              replicationValve().register(domain + ":type=Valve,name=ReplicationValve"));
    }
  }

  synchronized void remove(RequestHooks hooks) {
    if (members.removeIf(member -> member.hooks == hooks) && members.isEmpty()) {
      unregister.forEach(Runnable::run);
    }
  }

  private SimpleMBean routeBinderValve() {
    SimpleMBean bean = valve();
    setting(bean, "enabled", s -> s.routeTakeover);
    setting(bean, "sessionIdAttribute", s -> s.sessionIdAttribute);
    bean.readOnly(
        "numberOfSessions",
        long.class,
        () -> members.stream().mapToLong(m -> m.hooks.movedSessions()).sum());
    bean.action("start", none -> members.forEach(m -> m.settings.routeTakeover.set(true)));
    bean.action("stop", none -> members.forEach(m -> m.settings.routeTakeover.set(false)));
    return bean;
  }

  private SimpleMBean replicationValve() {
    SimpleMBean bean = valve();
    setting(bean, "doProcessingStats", s -> s.requestStatistics);
    setting(bean, "primaryIndicator", s -> s.primaryIndicator);
    setting(bean, "primaryIndicatorName", s -> s.primaryIndicatorName);
    bean.setting(
        "filter", Setting.FILTER, () -> Objects.toString(first().filter, null), this::setFilter);
    bean.readOnly("nrOfRequests", long.class, () -> sum(s -> s.requests));
    bean.readOnly("nrOfSendRequests", long.class, () -> sum(s -> s.withSession));
    bean.readOnly("nrOfFilterRequests", long.class, () -> sum(s -> s.filtered));
    bean.readOnly("nrOfCrossContextSendRequests", long.class, () -> sum(s -> s.crossContext));
    bean.readOnly("totalRequestTime", long.class, () -> sum(s -> s.requestNanos) / NANOS_PER_MILLI);
    bean.readOnly(
        "totalSendTime", long.class, () -> sum(s -> s.replicationNanos) / NANOS_PER_MILLI);
    bean.readOnly(
        "lastSendTime",
        long.class,
        () -> statistics().mapToLong(s -> s.lastSendMillis).max().orElse(0));
    bean.action("resetStatistics", none -> statistics().forEach(RequestStatistics::reset));
    return bean;
  }

  private static SimpleMBean valve() {
    SimpleMBean bean = new SimpleMBean(BatonValve.class.getName());
    bean.readOnly("className", String.class, BatonValve.class::getName);
    bean.readOnly("stateName", String.class, () -> "STARTED");
    bean.readOnly("asyncSupported", boolean.class, () -> true);
    return bean;
  }

  private <T> void setting(
      SimpleMBean bean, String name, Function<MutableSettings, MutableSettings.Value<T>> select) {
    bean.<T>setting(
        name,
        select.apply(first()).setting,
        () -> select.apply(first()).get(),
        value -> members.forEach(member -> select.apply(member.settings).set(value)));
  }

  private void setFilter(String regex) {
    members.forEach(
        m -> m.settings.filter = regex.isEmpty() ? null : MutableSettings.pattern(regex));
  }

  private MutableSettings first() {
    return members.stream().map(Member::settings).findFirst().orElseGet(MutableSettings::new);
  }

  private Stream<RequestStatistics> statistics() {
    return members.stream().map(member -> member.hooks.statistics());
  }

  private long sum(Function<RequestStatistics, LongAdder> figure) {
    return statistics().map(figure).mapToLong(LongAdder::sum).sum();
  }
}
