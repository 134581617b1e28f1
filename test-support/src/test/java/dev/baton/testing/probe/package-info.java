/** The web application through which the tests inspect a node. It does not use Baton. */
package dev.baton.testing.probe;
