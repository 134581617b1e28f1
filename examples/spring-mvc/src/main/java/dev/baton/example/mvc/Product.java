package dev.baton.example.mvc;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OrderBy;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entity with a lazy collection and a lazy reference. */
@Entity
public class Product implements Serializable {
  private static final long serialVersionUID = 1L;

  @Id private long id;
  private String name = "";
  @ElementCollection @OrderBy private List<String> sizes = new ArrayList<>();

  @ManyToOne(fetch = FetchType.LAZY)
  private @Nullable Supplier supplier;

  public long getId() {
    return id;
  }

  public String getName() {
    return name;
  }

  public List<String> getSizes() {
    return sizes;
  }

  public @Nullable Supplier getSupplier() {
    return supplier;
  }
}
