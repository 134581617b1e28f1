package dev.baton.example.mvc;

import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.util.List;
import org.hibernate.Hibernate;
import org.springframework.stereotype.Repository;
import org.springframework.transaction.annotation.Transactional;

/** Reads products. Each is detached by the time the caller has it. */
@Repository
@Transactional(readOnly = true)
public class Catalog {
  @PersistenceContext
  @SuppressWarnings("NullAway.Init")
  private EntityManager entities;

  public List<Product> all() {
    return entities.createQuery("from Product order by id", Product.class).getResultList();
  }

  public Product find(long id) {
    return entities
        .createQuery("from Product where id = :id", Product.class)
        .setParameter("id", id)
        .getSingleResult();
  }

  /** Attaches the product again, to load its lazy parts. */
  public Product withDetails(Product detached) {
    Product product = entities.merge(detached);
    Hibernate.initialize(product.getSizes());
    Hibernate.initialize(product.getSupplier());
    return product;
  }
}
