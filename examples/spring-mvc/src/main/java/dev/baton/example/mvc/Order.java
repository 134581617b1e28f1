package dev.baton.example.mvc;

import java.io.Serializable;

/** An order that the user is still editing. It stays in the session, with its detached product. */
public class Order implements Serializable {
  private static final long serialVersionUID = 1L;

  private Product product;
  private int quantity = 1;

  Order(Product product) {
    this.product = product;
  }

  public Product getProduct() {
    return product;
  }

  void setProduct(Product product) {
    this.product = product;
  }

  public int getQuantity() {
    return quantity;
  }

  public void setQuantity(int quantity) {
    this.quantity = quantity;
  }
}
