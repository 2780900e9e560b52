#include "client/import/layouts/export_layouts.h"

#include <algorithm>

#include "client/import/text/cells.h"
#include "core/platforms/rules.h"

namespace rosenets {

const ExportLayout& DetectExportLayout(TableKind kind, std::span<const std::string> folded) {
  static const ExportLayout other{.list = std::nullopt};
  const auto present = [&](Words names) {
    return std::ranges::any_of(folded,
                               [&](const std::string& name) { return IsOneOf(name, names); });
  };
  for (const ExportLayout& layout :
       kind == TableKind::kOrders ? OrderLayouts() : CatalogLayouts()) {
    if (std::ranges::all_of(layout.signature, present)) return layout;
  }
  return other;
}

std::optional<bool> HidesProduct(std::string_view cell, const ExportLayout& layout) {
  if (IsMissing(cell)) return std::nullopt;
  const absl::StatusOr<int32_t> code = ReadQuantity(cell);
  const std::string word = code.ok() ? std::to_string(*code) : Fold(cell);
  if (IsOneOf(word,
              "-1 invisible notvisible nowhere offline off unavailable notavailable discontinued "
              "deactivated notactive notpublished delisted retired removed suspended search "
              "inactif inaktiv inactivo inativo brouillon entwurf borrador") ||
      IsOneOf(word, layout.unpublished))
    return true;
  if (const std::optional<bool> yes = ReadYesNo(code.ok() ? word : cell)) return !*yes;
  if (IsOneOf(word,
              "visible online on public available activated listed catalog catalogsearch both new "
              "bestseller featured sale clearance approved ok onsale forsale actif aktiv activo "
              "ativo attivo") ||
      IsOneOf(word, layout.live))
    return false;
  return IsHiddenStatus(word);
}

}  // namespace rosenets
