package dev.baton.clustertest.response;

/**
 * The ways of sending a response, each with the status that it sends. {@link ResponseServlet} has
 * their code.
 */
public enum ResponseStyle {
  RETURN(200),
  FLUSH_BUFFER(200),
  FLUSH_STREAM(200),
  FLUSH_WRITER(200),
  CHECK_ERROR(200),
  FULL_STREAM(200),
  FULL_STREAM_BYTE_BY_BYTE(200),
  FULL_STREAM_FROM_BYTE_BUFFER(200),
  FULL_WRITER(200),
  FULL_WRITER_LINE_BY_LINE(200),
  FULL_WRITER_OF_WIDE_CHARACTERS(200),
  LENGTH_REACHED_ON_STREAM(200),
  LENGTH_REACHED_ON_WRITER(200),
  LENGTH_OF_ONE_BUFFER_REACHED(200),
  LENGTH_SET_AFTERWARDS(200),
  CLOSE_STREAM(200),
  CLOSE_WRITER(200),
  REDIRECT(302),
  REDIRECT_WITH_STATUS(303),
  REDIRECT_KEEPING_BUFFER(302),
  REDIRECT_WITH_STATUS_KEEPING_BUFFER(307),
  SEND_ERROR(410),
  CHANGE_IN_ERROR_PAGE(409),
  CHANGE_IN_EXCEPTION_PAGE(500),
  FORWARD(200),
  FORWARD_TO_FILE(200),
  CHANGE_AFTER_FORWARD(200),
  INCLUDE(200),
  JSP(200),
  ASYNC_COMPLETE(200),
  ASYNC_FLUSH(200),
  ASYNC_DISPATCH(200),
  ASYNC_TIMEOUT(200),
  CHANGE_IN_ERROR_PAGE_AFTER_TIMEOUT(500),
  NON_BLOCKING_WRITE(200);

  public final int status;

  ResponseStyle(int status) {
    this.status = status;
  }

  public boolean isRedirect() {
    return status / 100 == 3;
  }

  public boolean needsServlet61() {
    return this == FULL_STREAM_FROM_BYTE_BUFFER || (isRedirect() && this != REDIRECT);
  }
}
