package dev.baton.example.faces;

import jakarta.faces.application.FacesMessage;
import jakarta.faces.context.FacesContext;
import jakarta.faces.view.ViewScoped;
import jakarta.inject.Inject;
import jakarta.inject.Named;
import java.io.Serializable;

/** The count of one open page. */
@Named
@ViewScoped
public class Counter implements Serializable {
  private static final long serialVersionUID = 1L;

  @Inject private Tally tally;
  private int count;
  private int step = 1;

  public int getCount() {
    return count;
  }

  public int getStep() {
    return step;
  }

  public void setStep(int step) {
    this.step = step;
  }

  public void more() {
    count += step;
    tally.add(step);
  }

  public String save() {
    tally.save(count);
    FacesContext context = FacesContext.getCurrentInstance();
    context.addMessage(null, new FacesMessage("You have saved " + count + "."));
    context.getExternalContext().getFlash().setKeepMessages(true);
    return "saved?faces-redirect=true";
  }
}
