package dev.baton.example.wicket;

import org.apache.wicket.DefaultPageManagerProvider;
import org.apache.wicket.Page;
import org.apache.wicket.authroles.authentication.AbstractAuthenticatedWebSession;
import org.apache.wicket.authroles.authentication.AuthenticatedWebApplication;
import org.apache.wicket.markup.html.WebPage;
import org.apache.wicket.pageStore.IPageStore;
import org.apache.wicket.pageStore.InSessionPageStore;
import org.apache.wicket.settings.RequestCycleSettings.RenderStrategy;

/** The application, with the two settings that a cluster needs. */
public class CounterApplication extends AuthenticatedWebApplication {
  @Override
  protected void init() {
    super.init();
    mountPage("/login", LoginPage.class);
    // By default a page is rendered before the redirect to it, and waits in this node's memory.
    getRequestCycleSettings().setRenderStrategy(RenderStrategy.REDIRECT_TO_RENDER);
    int pages = Integer.parseInt(getServletContext().getInitParameter("pagesInSession"));
    if (pages > 0) {
      keepPagesInTheSession(pages);
    }
  }

  /** By default Wicket stores pages on the local disk, where other nodes cannot read them. */
  private void keepPagesInTheSession(int pages) {
    getStoreSettings().setAsynchronous(false);
    setPageManagerProvider(
        new DefaultPageManagerProvider(this) {
          @Override
          protected IPageStore newPersistentStore() {
            return new InSessionPageStore(pages);
          }
        });
  }

  @Override
  public Class<? extends Page> getHomePage() {
    return CounterPage.class;
  }

  @Override
  protected Class<? extends AbstractAuthenticatedWebSession> getWebSessionClass() {
    return UserSession.class;
  }

  @Override
  protected Class<? extends WebPage> getSignInPageClass() {
    return LoginPage.class;
  }
}
