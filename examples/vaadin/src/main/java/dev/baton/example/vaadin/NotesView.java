package dev.baton.example.vaadin;

import com.vaadin.flow.component.UI;
import com.vaadin.flow.component.html.Anchor;
import com.vaadin.flow.component.html.Div;
import com.vaadin.flow.component.html.Input;
import com.vaadin.flow.component.html.ListItem;
import com.vaadin.flow.component.html.Main;
import com.vaadin.flow.component.html.NativeButton;
import com.vaadin.flow.component.html.OrderedList;
import com.vaadin.flow.component.html.Paragraph;
import com.vaadin.flow.router.PageTitle;
import com.vaadin.flow.router.Route;
import com.vaadin.flow.server.VaadinRequest;
import com.vaadin.flow.server.VaadinSession;
import com.vaadin.flow.server.streams.DownloadEvent;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

/** Each browser tab has its own notes. The number of notes in all tabs is in the session. */
@Route("")
@PageTitle("Notes")
public final class NotesView extends Main {
  private static final long serialVersionUID = 1L;

  private static final String TOTAL = "total";

  /** A download reads this without the session's lock. */
  private final List<String> notes = new CopyOnWriteArrayList<>();

  private final OrderedList list = new OrderedList();
  private final Paragraph status = new Paragraph("No notes yet");

  public NotesView() {
    Input note = new Input();
    note.setId("note");
    note.setPlaceholder("Note");
    Input seconds = new Input();
    seconds.setId("seconds");
    seconds.setPlaceholder("Seconds");
    list.setId("notes");
    status.setId("status");
    add(
        new Div(note, new NativeButton("Add", click -> addNote(note.getValue()))),
        new Div(seconds, new NativeButton("Remind me", click -> remindAfter(seconds.getValue()))),
        list,
        status,
        new Div(new Anchor(this::download, "Download")),
        new NativeButton("End the session", click -> endSession()));
  }

  private void addNote(String text) {
    notes.add(text);
    list.add(new ListItem(text));
    VaadinSession session = VaadinSession.getCurrent();
    int total = session.getAttribute(TOTAL) instanceof Integer earlier ? earlier + 1 : 1;
    session.setAttribute(TOTAL, total);
    status.setText("Note " + total + " of this session, added from " + clientAddress());
  }

  private void remindAfter(String seconds) {
    if (!seconds.matches("\\d{1,3}")) {
      status.setText("Enter 0 to 999 seconds");
      return;
    }
    status.setText("The reminder is set");
    UI ui = UI.getCurrent();
    CompletableFuture.delayedExecutor(Integer.parseInt(seconds), TimeUnit.SECONDS)
        .execute(ui.accessLater(() -> status.setText("Reminder: read your notes"), () -> {}));
  }

  private void download(DownloadEvent event) throws IOException {
    event.setFileName("notes.txt");
    event.setContentType("text/plain;charset=UTF-8");
    PrintWriter out = event.getResponse().getWriter();
    notes.forEach(text -> out.print(text + "\n"));
    out.print("Downloaded from " + clientAddress() + "\n");
    out.flush();
  }

  private void endSession() {
    UI.getCurrent().getPage().reload();
    VaadinSession.getCurrent().getSession().invalidate();
  }

  private static String clientAddress() {
    return VaadinRequest.getCurrent().getRemoteAddr();
  }
}
