package dev.baton.example.shiro;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import java.util.Base64;
import org.apache.shiro.mgt.AbstractRememberMeManager;
import org.apache.shiro.mgt.DefaultSecurityManager;
import org.apache.shiro.web.util.WebUtils;

/**
 * Takes the key of the "remember me" cookie from the context parameter {@code rememberMeKey}, in
 * Base64. By default each server makes up a key, and cannot read the cookies of the others.
 */
public class RememberMeKey implements ServletContextListener {
  @Override
  public void contextInitialized(ServletContextEvent event) {
    ServletContext context = event.getServletContext();
    String key = context.getInitParameter("rememberMeKey");
    if (key != null) {
      var security =
          (DefaultSecurityManager) WebUtils.getRequiredWebEnvironment(context).getSecurityManager();
      var rememberMe = (AbstractRememberMeManager) security.getRememberMeManager();
      rememberMe.setCipherKey(Base64.getDecoder().decode(key));
    }
  }
}
