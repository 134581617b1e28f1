insert into Supplier (id, name) values (1, 'the hill farm');
insert into Product (id, name, supplier_id) values (1, 'tea', 1), (2, 'coffee', 1);
insert into Product_sizes (Product_id, sizes) values (1, '100 g'), (1, '250 g'), (2, '500 g');
