package dev.baton.clustertest;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The rules that keep the product's packages small and their dependencies pointing one way. */
class ArchitectureTest {

  private static final List<String> MODULES =
      List.of(
          "core",
          "membership",
          "replication",
          "store",
          "runtime",
          "standalone",
          "tomcat",
          "spring-boot-starter");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importPaths(
              MODULES.stream().map(name -> Path.of("..", name, "target/classes")).toList());

  /** From each top-level class to those that it, or a class nested in it, uses. */
  private static final Map<JavaClass, Set<JavaClass>> USES = uses();

  @Test
  void everyModuleIsChecked() {
    assertThat(MODULES)
        .allSatisfy(
            module ->
                assertThat(CLASSES)
                    .anyMatch(
                        type ->
                            type.getSource()
                                .orElseThrow()
                                .getUri()
                                .getPath()
                                .contains("/" + module + "/target/")));
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("dev.baton.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void aPackageHasAtMostSixteenClasses() {
    USES.keySet().stream()
        .collect(groupingBy(JavaClass::getPackageName, counting()))
        .forEach((name, size) -> assertThat(size).as("classes in " + name).isLessThanOrEqualTo(16));
  }

  /** The codec is exempt, because its readers and writers recurse as object graphs do. */
  @Test
  void outsideTheCodecNoCycleHasMoreThanEightClasses() {
    for (JavaClass type : USES.keySet()) {
      if (!type.getPackageName().startsWith("dev.baton.core.internal.codec")) {
        List<String> cycle =
            reachableFrom(type).stream()
                .filter(other -> reachableFrom(other).contains(type))
                .map(JavaClass::getSimpleName)
                .toList();
        assertThat(cycle).as("the cycle through " + type.getName()).hasSizeLessThanOrEqualTo(8);
      }
    }
  }

  @Test
  void noClassIsSplitByInheritance() {
    Map<JavaClass, Long> subclasses =
        CLASSES.stream()
            .filter(type -> !type.isAssignableTo(Throwable.class))
            .flatMap(type -> type.getRawSuperclass().stream())
            .filter(USES::containsKey)
            .collect(groupingBy(type -> type, counting()));

    assertThat(subclasses).as("subclasses of each base class").doesNotContainValue(1L);
  }

  private static Map<JavaClass, Set<JavaClass>> uses() {
    Map<JavaClass, Set<JavaClass>> uses = new HashMap<>();
    for (JavaClass type : CLASSES) {
      if (!type.getSimpleName().equals("package-info")) {
        Set<JavaClass> targets = uses.computeIfAbsent(topLevel(type), unused -> new HashSet<>());
        type.getDirectDependenciesFromSelf().stream()
            .map(dependency -> dependency.getTargetClass().getBaseComponentType())
            .filter(target -> CLASSES.contain(target.getName()))
            .forEach(target -> targets.add(topLevel(target)));
      }
    }
    return uses;
  }

  private static JavaClass topLevel(JavaClass type) {
    return type.getEnclosingClass().map(ArchitectureTest::topLevel).orElse(type);
  }

  private static Set<JavaClass> reachableFrom(JavaClass start) {
    Set<JavaClass> seen = new HashSet<>(Set.of(start));
    Deque<JavaClass> next = new ArrayDeque<>(seen);
    while (!next.isEmpty()) {
      USES.get(next.pop()).stream().filter(seen::add).forEach(next::push);
    }
    return seen;
  }
}
