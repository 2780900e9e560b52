// A simulated shop changes its products and orders at random. Its webhooks arrive late, twice and
// across restarts, between imports of its exports. In the end the server must list exactly what the
// shop sells, and hold exactly its orders. If webhooks are lost too, it must do so after a full
// sync.

#include <algorithm>
#include <functional>
#include <map>
#include <random>

#include "absl/strings/str_join.h"

#include "tests/harness/live_shop.h"
#include "tests/harness/mock_shop.h"

namespace rosenets {
namespace {

struct ModelVariant {
  int id;
  std::string sku;
  int updated;
  bool in_stock = true;
  bool enabled = true;  // WooCommerce only.
  bool tracked = true;  // Shopify only.
  int tracked_at = 0;
};

struct ModelProduct {
  int id;
  std::string name;  // Shopify's handle, or WooCommerce's SKU.
  int updated;
  bool holds_stock;  // WooCommerce only: for its variations.
  std::vector<ModelVariant> variants;
  bool in_stock = true;
  bool live = true;
  bool deleted = false;
};

struct ModelOrder {
  int id;
  std::string email;
  int updated;
  std::vector<std::string> skus;
  bool cancelled = false;
  bool deleted = false;
};

class ShopFaults : public LiveShop {
 protected:
  struct Queued {
    std::string topic;
    std::function<json()> body;
    // WooCommerce's deletions have no time, so a record's deletions and restorations must arrive
    // once and in order. Zero for any other delivery.
    int ordered_with = 0;
  };

  int Below(size_t limit) { return static_cast<int>(random_() % limit); }
  std::string AnyEmail() {
    return Below(4) == 0 ? "" : "c" + std::to_string(Below(5)) + "@example.org";
  }
  // Shopify allows one SKU on several variants.
  std::string NewSku(int id) {
    return shopify_ && Below(3) == 0 ? "SHARED" + std::to_string(Below(3))
                                     : "S" + std::to_string(id);
  }

  // Shopify repeats the body that it first had. WooCommerce builds it when it sends it.
  void Queue(const std::string& topic, std::function<json()> body, int ordered_with = 0) {
    if (shopify_) body = [fixed = body()] { return fixed; };
    queue_.push_back({topic, std::move(body), shopify_ ? 0 : ordered_with});
  }

  void DeliverOne() {
    auto next = queue_.begin() + Below(queue_.size());
    if (next->ordered_with != 0)
      next = std::ranges::find(queue_, next->ordered_with, &Queued::ordered_with);
    if (!api_ || Below(100) >= lost_percent_) Deliver(next->topic, next->body());
    if (next->ordered_with != 0 || Below(4) > 0) queue_.erase(next);
  }

  json ProductBody(const ModelProduct& product) const {
    std::vector<json> variants;
    std::vector<int> ids;
    for (const ModelVariant& variant : product.variants) {
      variants.push_back(ShopifyVariant(variant.id, variant.sku, variant.in_stock ? 3 : 0));
      ids.push_back(variant.id);
    }
    if (shopify_)
      return Changed(ShopifyProduct(product.id, product.name, product.updated, variants),
                     {{"status", product.live ? "active" : "draft"}});
    return Changed(WooProduct(product.id, product.name, product.updated, ids),
                   {{"status", product.deleted ? "trash"
                               : product.live  ? "publish"
                                               : "draft"},
                    {"manage_stock", product.holds_stock},
                    {"stock_status", ParentInStock(product) ? "instock" : "outofstock"}});
  }

  static bool ParentInStock(const ModelProduct& product) {
    return product.holds_stock || product.variants.empty()
               ? product.in_stock
               : std::ranges::any_of(product.variants, &ModelVariant::in_stock);
  }

  static json VariationBody(const ModelProduct& product, int id) {
    const auto variant = std::ranges::find(product.variants, id, &ModelVariant::id);
    if (variant == product.variants.end())
      return {{"code", "woocommerce_rest_product_invalid_id"},
              {"message", "Invalid ID."},
              {"data", {{"status", 404}}}};
    return Changed(WooVariation(id, product.id, variant->sku, variant->updated),
                   {{"status", variant->enabled ? "publish" : "private"},
                    {"manage_stock", product.holds_stock ? json("parent") : json(true)},
                    {"stock_status", (product.holds_stock ? product.in_stock : variant->in_stock)
                                         ? "instock"
                                         : "outofstock"}});
  }

  json OrderBody(const ModelOrder& order) const {
    if (shopify_) {
      return Changed(ShopifyOrder(order.id, order.email, order.updated, order.skus),
                     {{"financial_status", order.cancelled ? "refunded" : "paid"}});
    }
    return Changed(WooOrder(order.id, order.email, order.updated, order.skus),
                   {{"status", order.deleted     ? "trash"
                               : order.cancelled ? "cancelled"
                                                 : "completed"}});
  }

  void Announce(ModelProduct& product, bool created = false) {
    product.updated = now_;
    Queue(shopify_ ? (created ? "products/create" : "products/update") : "product.updated",
          [this, &product] { return ProductBody(product); });
  }
  void Announce(ModelProduct& product, ModelVariant& variant) {
    variant.updated = now_;
    if (shopify_) return Announce(product);
    Queue("product.updated", [&product, id = variant.id] { return VariationBody(product, id); });
  }

  void AddVariant(ModelProduct& product) {
    ++now_;
    ModelVariant& variant = product.variants.emplace_back(ModelVariant{now_, NewSku(now_), now_});
    if (!shopify_) Announce(product, variant);
  }

  void AddProduct() {
    ModelProduct& product =
        products_[now_] = {now_, "P" + std::to_string(now_), now_, !shopify_ && Below(3) == 0};
    for (int left = Below(3) + (shopify_ ? 1 : 0); left > 0; --left) AddVariant(product);
    Announce(product, /*created=*/true);
  }

  void DeleteOrRestore(ModelProduct& product) {
    product.deleted = !product.deleted;
    if (!product.deleted) {
      product.updated = now_;
      return Queue(
          "product.restored", [this, &product] { return ProductBody(product); }, product.id);
    }
    const auto queue = [&](int id) {
      Queue(
          shopify_ ? "products/delete" : "product.deleted",
          [id] {
            return json({{"id", id}});
          },
          product.id);
    };
    queue(product.id);
    for (const ModelVariant& variant : product.variants) {
      if (!shopify_) queue(variant.id);
    }
  }

  void ChangeVariant(ModelProduct& product, ModelVariant& variant) {
    const int change = Below(5);
    if (change < 3) variant.in_stock = !variant.in_stock;
    if (change == 3 && variant.tracked) variant.sku = NewSku(now_);
    if (change == 4 && !shopify_) variant.enabled = !variant.enabled;
    if (change == 4 && shopify_ && !variant.sku.starts_with("SHARED")) {
      variant.tracked = !variant.tracked;
      variant.tracked_at = now_;
      Queue("inventory_items/update", [&] {
        return json({{"id", 5'000 + variant.id},
                     {"sku", variant.sku},
                     {"tracked", variant.tracked},
                     {"updated_at", ShopTime(now_) + "Z"}});
      });
    }
    Announce(product, variant);
  }

  void ChangeProduct(ModelProduct& product) {
    if (product.deleted ? !shopify_ : Below(8) == 0) return DeleteOrRestore(product);
    if (product.deleted) return;
    const int change = Below(10);
    if (change < 5 && !product.variants.empty())
      return ChangeVariant(product, product.variants[Below(product.variants.size())]);
    if (change <= 5) product.in_stock = !product.in_stock;
    if (change == 6) product.live = !product.live;
    // WooCommerce never reports a SKU that changes again before its delivery is sent.
    if (change == 7 && (shopify_ || product.name == "P" + std::to_string(product.id)))
      product.name = "P" + std::to_string(now_);
    if (change == 8 && !product.variants.empty()) AddVariant(product);
    if (change == 9 && product.variants.size() > 1)
      product.variants.erase(product.variants.begin());
    Announce(product);
  }

  void ChangeOrder(ModelOrder& order) {
    if (order.deleted && shopify_) return;
    order.updated = now_;
    const auto body = [this, &order] { return OrderBody(order); };
    if (std::exchange(order.deleted, false)) return Queue("order.restored", body, order.id);
    const int change = Below(6);
    if (change == 0) {
      order.deleted = true;
      return Queue(
          shopify_ ? "orders/delete" : "order.deleted",
          [id = OrderBody(order)["id"]] {
            return json({{"id", id}});
          },
          order.id);
    }
    if (change == 1) order.cancelled = !order.cancelled;
    if (change == 2 || order.skus.empty())
      order.skus.push_back("BOUGHT" + std::to_string(Below(5)));
    // A version without an email changes no customer, so the outcome would depend on the timing.
    if (const std::string email = AnyEmail(); change > 2 && !email.empty()) order.email = email;
    Queue(shopify_ ? "orders/updated" : "order.updated", body);
  }

  void AddOrder() {
    ModelOrder& order = orders_[now_] = {now_, AnyEmail(), now_, {"BOUGHT0"}};
    Queue(shopify_ ? "orders/create" : "order.created",
          [this, &order] { return OrderBody(order); });
  }

  std::string CatalogExport() const {
    std::string csv = shopify_
                          ? "Handle,Title,Published,Option1 Name,Option1 Value,Variant SKU,Variant "
                            "Inventory Tracker,"
                            "Variant Inventory Qty,Variant Inventory Policy,Variant Price,Status\n"
                          : "ID,Type,SKU,Name,Published,Is featured?,Visibility in catalog,In "
                            "stock?,Stock,Regular price,Parent\n";
    for (const auto& [id, product] : products_) {
      if (product.deleted) continue;
      if (!shopify_) {
        absl::StrAppend(&csv, id, product.variants.empty() ? ",simple," : ",variable,",
                        product.name, ",Name,", product.live ? 1 : -1, ",0,visible,",
                        ParentInStock(product) ? 1 : 0, product.holds_stock ? ",3" : ",", ",15,\n");
      }
      for (const ModelVariant& variant : product.variants) {
        if (shopify_) {
          absl::StrAppend(&csv, product.name, ",Title,true,Size,", variant.id, ",", variant.sku,
                          variant.tracked ? ",shopify," : ",,", variant.in_stock ? 3 : 0,
                          ",deny,15.00,", product.live ? "active\n" : "draft\n");
        } else {
          // The export gives a draft's variations -1, unless they are disabled.
          absl::StrAppend(&csv, variant.id, ",variation,", variant.sku, ",Name,",
                          !variant.enabled ? 0
                          : product.live   ? 1
                                           : -1,
                          ",0,visible,",
                          (product.holds_stock ? product.in_stock : variant.in_stock) ? 1 : 0,
                          product.holds_stock ? ",parent" : ",3", ",15,", product.name, "\n");
        }
      }
    }
    return csv;
  }

  void ImportExports() {
    json orders = json::array();
    for (const auto& [id, order] : orders_) {
      if (!order.deleted) orders.push_back(OrderBody(order));
    }
    Ask({"import", scratch_.Write("orders.json", orders.dump())});
    if (std::ranges::all_of(products_, [](const auto& one) { return one.second.deleted; })) return;
    Ask({"catalog", scratch_.Write("products.csv", CatalogExport())});
  }

  void Sync(const Arguments& flags) {
    json& shop = api_->shop;
    shop["orders"] = shop["products"] = shop["variations"] = json::array();
    for (const auto& [id, order] : orders_) {
      if (!order.deleted || !shopify_) shop["orders"].push_back(OrderBody(order));
    }
    for (const auto& [id, product] : products_) {
      if (product.deleted && shopify_) continue;
      json& body = shop["products"].emplace_back(ProductBody(product));
      for (size_t i = 0; i < product.variants.size(); ++i) {
        const ModelVariant& variant = product.variants[i];
        if (shopify_) {
          body["variants"][i].update(
              {{"tracked", variant.tracked}, {"tracked_at", ShopTime(variant.tracked_at) + "Z"}});
        } else {
          shop["variations"].push_back(VariationBody(product, variant.id));
        }
      }
    }
    api_->SetTime(now_);
    Ask(api_->SyncCommand() + flags + Arguments{"--force"});
  }

  Skus OnSale() const {
    Skus skus;
    for (const auto& [id, product] : products_) {
      if (product.deleted || !product.live) continue;
      if (product.variants.empty() && product.in_stock) skus.insert(product.name);
      for (const ModelVariant& variant : product.variants) {
        if (variant.enabled &&
            (!variant.tracked || (product.holds_stock ? product.in_stock : variant.in_stock)))
          skus.insert(variant.sku);
      }
    }
    return skus;
  }

  void ExpectAsTheShop() {
    while (!queue_.empty()) DeliverOne();
    if (api_) Sync({"--full"});
    Skus listed = Listable();
    if (!api_)
      std::erase_if(listed, [](const std::string& sku) { return sku.starts_with("BOUGHT"); });
    EXPECT_EQ(listed, OnSale()) << "at second " << now_;
    std::multiset<std::string> orders;
    for (const auto& [id, order] : orders_) {
      if (!order.deleted && !order.cancelled)
        orders.insert(absl::StrCat(shopify_ ? "#" : "", id, " ", order.email, " ",
                                   absl::StrJoin(order.skus, " ")));
    }
    EXPECT_EQ(Held(), orders) << "at second " << now_;
  }

  template <typename Record>
  Record& AnyOf(std::map<int, Record>& records) {
    return std::next(records.begin(), Below(records.size()))->second;
  }

  void Play(int seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    const std::string store = "store" + std::to_string(seed);
    random_.seed(seed);
    lost_percent_ = std::array{40, 100, 10}[seed % 3];
    products_.clear();
    orders_.clear();
    Open({}, store);
    for (int step = 0; step < 300 && !HasFailure(); ++step) {
      ++now_;
      if (step % 20 == 0) {
        AddProduct();
      } else if (step % 20 == 1) {
        AddOrder();
      } else if (Below(3) == 0) {
        ChangeOrder(AnyOf(orders_));
      } else {
        ChangeProduct(AnyOf(products_));
      }
      while (queue_.size() > 25 || (!queue_.empty() && Below(2) == 0)) DeliverOne();
      if (step % 70 == 65) ImportExports();
      if (step % 100 == 50) Open({}, store);
      if (api_ && step % 130 == 120) Sync({});
      if (step % 100 == 99) ExpectAsTheShop();
    }
    EXPECT_THAT(Must(client_->Verify()).differences(), IsEmpty());
  }

  bool shopify_ = false;
  std::optional<MockShop> api_;  // Set if webhooks may be lost.
  int lost_percent_ = 0;
  std::mt19937 random_;
  int now_ = 0;  // In seconds. It also gives new records their ids.
  std::map<int, ModelProduct> products_;
  std::map<int, ModelOrder> orders_;
  std::vector<Queued> queue_;
};

TEST_F(ShopFaults, TheServerListsWhatAShopifyShopSellsAndHoldsItsOrders) {
  shopify_ = true;
  for (int seed = 0; seed < Rounds(1, 50) && !HasFailure(); ++seed) Play(seed);
}

TEST_F(ShopFaults, AFullSyncMakesUpForShopifysLostWebhooks) {
  api_.emplace(shopify_ = true);
  for (int seed = 0; seed < Rounds(1, 50) && !HasFailure(); ++seed) Play(seed);
}

TEST_F(ShopFaults, AFullSyncMakesUpForWooCommercesLostWebhooks) {
  api_.emplace(shopify_);
  for (int seed = 0; seed < Rounds(1, 50) && !HasFailure(); ++seed) Play(seed);
}

TEST_F(ShopFaults, TheServerListsWhatAWooCommerceShopSellsAndHoldsItsOrders) {
  for (int seed = 0; seed < Rounds(1, 50) && !HasFailure(); ++seed) Play(seed);
}

}  // namespace
}  // namespace rosenets
