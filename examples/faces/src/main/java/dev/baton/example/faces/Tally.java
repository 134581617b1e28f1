package dev.baton.example.faces;

import jakarta.enterprise.context.SessionScoped;
import jakarta.faces.context.FacesContext;
import jakarta.inject.Named;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** What a user has counted on all pages. Requests from several tabs may use it at once. */
@Named
@SessionScoped
public class Tally implements Serializable {
  private static final long serialVersionUID = 1L;

  private final AtomicInteger total = new AtomicInteger();
  private final List<Integer> saved = new CopyOnWriteArrayList<>();

  public int getTotal() {
    return total.get();
  }

  public List<Integer> getSaved() {
    return saved;
  }

  public void add(int step) {
    total.addAndGet(step);
  }

  public void save(int count) {
    saved.add(count);
  }

  public String startOver() {
    FacesContext.getCurrentInstance().getExternalContext().invalidateSession();
    return "counter?faces-redirect=true";
  }
}
