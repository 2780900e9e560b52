// The `customer`, `merge` and `forget` commands.
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

void PrintOrders(const v1::GetCustomerResponse& customer, const Titles& titles) {
  // Terminal tables leave out a column that is empty throughout.
  const bool merged = std::ranges::any_of(customer.orders(), [&](const v1::Purchase& order) {
    return order.customer_id() != customer.orders(0).customer_id();
  });
  Table table({"order", "stored under", "time", ">revision", "product", "title", ">quantity"});
  for (const v1::Purchase& order : customer.orders()) {
    std::vector<std::string> head = {order.order_id(), merged ? order.customer_id() : "",
                                     ToJson(order.purchase_time()),
                                     order.revision() > 0 ? std::to_string(order.revision()) : ""};
    if (order.cancelled())
      table.Add(
          {head[0], head[1], head[2], head[3], order.unpaid() ? "(not paid)" : "(cancelled)"});
    for (const v1::OrderLine& line : order.lines()) {
      table.Add({head[0], head[1], head[2], head[3], line.product_id(), titles[line.product_id()],
                 std::to_string(line.quantity())});
      head.assign(4, "");
    }
  }
  table.Print();
}

void PrintVisits(const v1::GetCustomerResponse& customer, const Titles& titles) {
  Table table({"visitor", "time", "event", "product", "title"});
  for (const v1::Event& event : customer.events()) {
    table.Add({event.visitor_id(), ToJson(event.event_time()),
               std::string(NameOf(kEventTypeNames, ToEvent(event).type.value_or(EventType::kView))),
               event.product_id(), titles[event.product_id()]});
  }
  table.Print();
}

}  // namespace

absl::Status ShowCustomer(const Session& session, const std::string& customer) {
  v1::GetCustomerRequest request;
  request.set_customer_id(customer);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::GetCustomerResponse stored, client->GetCustomer(request));
  if (session.json) {
    Json json = {{"customer_id", customer}};
    json.update(ToJson(stored));
    Print(json);
    return absl::OkStatus();
  }
  if (stored.orders().empty() && stored.events().empty()) {
    PrintOut("No orders are stored for this customer. Ids other than emails are case-sensitive.");
    return absl::OkStatus();
  }
  std::vector<std::string> products;
  for (const v1::Purchase& order : stored.orders()) {
    for (const v1::OrderLine& line : order.lines()) products.push_back(line.product_id());
  }
  for (const v1::Event& event : stored.events()) products.push_back(event.product_id());
  ASSIGN_OR_RETURN(const Titles titles, Titles::Of(*client, products));
  if (!stored.events().empty()) PrintVisits(stored, titles);
  if (stored.orders().empty()) return absl::OkStatus();
  if (!stored.events().empty()) PrintOut("");
  PrintOrders(stored, titles);
  PrintOut("");
  PrintOut(
      fmt::format("{}. History of {}, oldest first: {}", Counted(stored.orders_size(), "order"),
                  Counted(stored.history_size(), "product"), fmt::join(stored.history(), ", ")));
  return absl::OkStatus();
}

absl::Status MergeIds(const Session& session, const std::string& customer,
                      const std::string& other) {
  v1::MergeCustomersRequest request;
  request.set_customer_id(customer);
  request.set_other_customer_id(other);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::MergeCustomersResponse response, client->MergeCustomers(request));
  if (session.json) {
    Print(ToJson(response));
  } else {
    PrintOut("They are one customer now, and either id finds them.");
  }
  return absl::OkStatus();
}

absl::Status Forget(const Session& session, const std::string& customer) {
  v1::ForgetCustomerRequest request;
  request.set_customer_id(customer);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::ForgetCustomerResponse response, client->ForgetCustomer(request));
  if (std::ranges::any_of(response.customer_ids(),
                          [&](const std::string& id) { return id != NormalCustomerId(customer); }))
    PrintErr(
        fmt::format("The orders were stored under: {}.", fmt::join(response.customer_ids(), ", ")));
  if (response.visitor_orders() > 0)
    PrintErr(fmt::format("Erased this visitor id from {}.",
                         Counted(response.visitor_orders(), "order")));
  if (session.json) {
    Print(ToJson(response));
  } else if (response.orders() == 0 && response.events() == 0) {
    PrintOut("No orders were stored for this customer. Ids other than emails are case-sensitive.");
  } else {
    PrintOut(fmt::format(
        "Erased {}{}. They leave the files on disk within a minute. Earlier backups and "
        "exports still hold them until you delete those.",
        Counted(response.orders(), "order"),
        response.events() > 0 ? " and " + Counted(response.events(), "event") : ""));
  }
  return absl::OkStatus();
}

}  // namespace rosenets::cli
