package dev.baton.spring;

import org.apache.catalina.realm.LockOutRealm;
import org.apache.catalina.realm.MemoryRealm;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.web.embedded.tomcat.TomcatContextCustomizer;
import org.springframework.context.annotation.Bean;

/** The customizer of docs/spring-boot.md, with Boot 3's import. */
class Boot3Realm {
  @Bean
  TomcatContextCustomizer statusUsers(@Value("${status-users}") String file) {
    return context -> {
      MemoryRealm users = new MemoryRealm();
      users.setPathname(file);
      LockOutRealm realm = new LockOutRealm();
      realm.addRealm(users);
      context.setRealm(realm);
    };
  }
}
