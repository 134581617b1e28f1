/** Servlets that Apache Shiro protects. Their code does not refer to Baton. */
@NullMarked
package dev.baton.example.shiro;

import org.jspecify.annotations.NullMarked;
