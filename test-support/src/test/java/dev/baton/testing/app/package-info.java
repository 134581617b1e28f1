/**
 * The web application that most cluster tests deploy. {@link dev.baton.testing.app.StepServlet}
 * lists the steps that a request can run.
 */
package dev.baton.testing.app;
