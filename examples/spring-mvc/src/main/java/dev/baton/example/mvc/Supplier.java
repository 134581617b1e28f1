package dev.baton.example.mvc;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.io.Serializable;

/** Where a product comes from. */
@Entity
public class Supplier implements Serializable {
  private static final long serialVersionUID = 1L;

  @Id private long id;
  private String name = "";

  public String getName() {
    return name;
  }
}
