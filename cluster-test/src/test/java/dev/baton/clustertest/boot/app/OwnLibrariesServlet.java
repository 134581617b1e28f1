package dev.baton.clustertest.boot.app;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.netty.util.Version;
import io.netty.util.concurrent.GlobalEventExecutor;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.ArrayList;
import org.slf4j.LoggerFactory;

/** Counts visits in bytes of its own Kryo, on a thread of its own Netty, and logs each. */
public final class OwnLibrariesServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    HttpSession session = request.getSession();
    // Baton's Kryo 5 would refuse the list, since nobody has registered its class.
    Kryo kryo = new Kryo();
    ArrayList<?> before =
        session.getAttribute("visits") instanceof byte[] bytes
            ? kryo.readObject(new Input(bytes), ArrayList.class)
            : new ArrayList<>();
    ArrayList<Object> visits = new ArrayList<>(before);
    visits.add(GlobalEventExecutor.INSTANCE.submit(before::size).syncUninterruptibly().getNow());
    Output output = new Output(1024);
    kryo.writeObject(output, visits);
    session.setAttribute("visits", output.toBytes());

    LoggerFactory.getLogger(OwnLibrariesServlet.class).info("Own log: visit {}", visits.size());
    response
        .getWriter()
        .printf(
            "%s %s %s",
            visits,
            Version.identify().values().stream().map(Version::artifactVersion).toList(),
            LoggerFactory.getILoggerFactory().getClass().getName());
  }
}
