package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.SessionStore;
import dev.baton.replication.BatonNode;
import dev.baton.testing.TestFiles;
import dev.baton.tomcat.BatonManager;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import javassist.CannotCompileException;
import javassist.ClassPool;
import javassist.CtClass;
import javassist.CtMethod;
import javassist.CtNewMethod;
import javassist.Modifier;
import javassist.NotFoundException;
import org.apache.catalina.session.ManagerBase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compares the Java API that docs/api.md promises with each release's, using japicmp. */
@Tag("slow")
class PublicApiIT {
  @TempDir Path directory;

  @ParameterizedTest
  @MethodSource("dev.baton.clustertest.compatibility.Releases#all")
  void codeWrittenForAReleaseStillCompilesAndLinks(Build release) throws Exception {
    JApiCmpArchive before = publicApi(release);
    JApiCmpArchive after = publicApi(Build.current());
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    String tomcat = TestFiles.origin(ManagerBase.class).toString();
    options.setOldClassPath(List.of(jar(release).toString(), tomcat));
    options.setNewClassPath(List.of(jar(Build.current()).toString(), tomcat));
    options.setNoAnnotations(true);

    List<JApiClass> classes = new JarArchiveComparator(options).compare(before, after);

    assertThat(classes)
        .extracting(JApiClass::getFullyQualifiedName)
        .contains(
            BatonManager.class.getName(), BatonNode.class.getName(), SessionStore.class.getName());
    assertThat(classes.stream().flatMap(type -> incompatibleChanges(type).stream()))
        .as("changes that break code written for release %s", release)
        .isEmpty();
  }

  @Test
  void eachEntryPointIsInItsDocumentedArtifact() throws IOException {
    assertThat(TestFiles.origin(SessionStore.class).getFileName().toString())
        .startsWith("baton-core-");
    assertThat(TestFiles.origin(BatonNode.class).getFileName().toString())
        .startsWith("baton-replication-");
    assertThat(TestFiles.origin(BatonManager.class).getFileName().toString())
        .startsWith("baton-tomcat-");
    // Only this class's name is public, so that applications can exclude it.
    assertThat(classNames(Build.current().starterJar()))
        .contains("dev.baton.spring.BatonAutoConfiguration");
  }

  private static List<String> incompatibleChanges(JApiClass type) {
    List<String> found = new ArrayList<>();
    String name = type.getFullyQualifiedName();
    collect(name, type, found);
    collect(name + "'s superclass", type.getSuperclass(), found);
    type.getInterfaces()
        .forEach(it -> collect(name + " as " + it.getFullyQualifiedName(), it, found));
    type.getConstructors().forEach(it -> collect(name + "'s constructor", it, found));
    type.getMethods().forEach(it -> collect(name + "." + it.getName() + "()", it, found));
    type.getFields().forEach(it -> collect(name + "." + it.getName(), it, found));
    return found;
  }

  private static void collect(String name, JApiCompatibility element, List<String> found) {
    element.getCompatibilityChanges().stream()
        .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
        .forEach(change -> found.add(name + ": " + change.getType()));
  }

  private Path jar(Build build) {
    return directory.resolve(build + ".jar");
  }

  /** Writes a jar with the public part of the drop-in jar, which contains the whole API. */
  private JApiCmpArchive publicApi(Build build) throws Exception {
    ClassPool pool = new ClassPool();
    pool.appendClassPath(build.dropInJar().toString());
    pool.appendSystemPath();
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar(build)))) {
      for (String name : classNames(build.dropInJar())) {
        if (!isInternal(name)) {
          CtClass type = pool.get(name);
          removeInternals(type);
          out.putNextEntry(new JarEntry(name.replace('.', '/') + ".class"));
          out.write(type.toBytecode());
        }
      }
    }
    return new JApiCmpArchive(jar(build).toFile(), build.version());
  }

  /**
   * Makes a class look as docs/api.md describes it. Its internal superclasses disappear, and of
   * their methods it keeps those that a public supertype declares. Methods whose signature has an
   * internal type disappear too, and so do the protected methods of a final class.
   */
  private static void removeInternals(CtClass type)
      throws NotFoundException, CannotCompileException {
    if (type.isInterface()) {
      return;
    }
    CtMethod[] methods = type.getMethods();
    List<CtClass> supertypes = new ArrayList<>(List.of(type.getInterfaces()));
    CtClass parent = type.getSuperclass();
    for (; isInternal(parent.getName()); parent = parent.getSuperclass()) {
      supertypes.addAll(List.of(parent.getInterfaces()));
    }
    supertypes.removeIf(supertype -> isInternal(supertype.getName()));
    type.setInterfaces(supertypes.toArray(CtClass[]::new));
    type.getClassFile().setSuperclass(parent.getName());
    supertypes.add(parent);

    // Every such method is declared here, so that it does not matter which class overrides it.
    for (CtMethod method : methods) {
      if (method.getDeclaringClass() != type && isDeclaredByOneOf(supertypes, method)) {
        CtMethod copy = CtNewMethod.copy(method, type, null);
        if (method.getGenericSignature() != null) {
          copy.setGenericSignature(method.getGenericSignature());
        }
        type.addMethod(copy);
      }
    }
    for (CtMethod method : type.getDeclaredMethods()) {
      boolean unreachable =
          Modifier.isFinal(type.getModifiers()) && !Modifier.isPublic(method.getModifiers());
      if (unreachable || isInternal(method.getSignature().replace('/', '.'))) {
        type.removeMethod(method);
      }
    }
  }

  private static boolean isDeclaredByOneOf(List<CtClass> types, CtMethod method) {
    return types.stream().anyMatch(type -> List.of(type.getMethods()).contains(method));
  }

  private static boolean isInternal(String name) {
    return name.contains(".internal.");
  }

  private static List<String> classNames(Path jar) throws IOException {
    try (JarFile file = new JarFile(jar.toFile())) {
      return file.stream()
          .map(JarEntry::getName)
          .filter(name -> name.endsWith(".class") && !name.endsWith("-info.class"))
          .map(name -> name.replaceFirst("\\.class$", "").replace('/', '.'))
          .toList();
    }
  }
}
