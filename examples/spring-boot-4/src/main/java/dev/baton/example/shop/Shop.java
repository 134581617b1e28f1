package dev.baton.example.shop;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.servlet.support.SpringBootServletInitializer;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;

/** The application. Its base class also lets it be deployed as a WAR. */
@SpringBootApplication
public class Shop extends SpringBootServletInitializer {
  public static void main(String[] arguments) {
    SpringApplication.run(Shop.class, arguments);
  }

  @Bean
  SecurityFilterChain security(HttpSecurity http) throws Exception {
    return http.authorizeHttpRequests(
            paths -> paths.requestMatchers("/", "/cart").authenticated().anyRequest().permitAll())
        .formLogin(Customizer.withDefaults())
        .build();
  }
}
