#include "bench/apps/sql_rows.hpp"

#include <cstring>

namespace attune::bench::apps {
namespace {

constexpr char text_kind = 't';
constexpr char number_kind = 'n';

using PackedLength = std::uint16_t;

char kind_of(Oid type) {
  constexpr Oid text_type = 25;
  constexpr Oid varchar_type = 1043;
  return type == text_type || type == varchar_type ? text_kind : number_kind;
}

void pack_field(std::string& packed, std::string_view field) {
  packed.append(bytes_of(static_cast<PackedLength>(field.size()))).append(field);
}

std::string_view take_field(std::string_view& packed) {
  PackedLength length = 0;
  std::memcpy(&length, packed.data(), sizeof length);
  const std::string_view field = packed.substr(sizeof length, length);
  packed.remove_prefix(sizeof length + length);
  return field;
}

}  // namespace

SqlRows::SqlRows(RawPostgres::Result result) : result_(std::move(result)) {
  const int rows = PQntuples(result_.get());
  const int columns = PQnfields(result_.get());
  for (int column = 0; column < columns; ++column) {
    kinds_ += kind_of(PQftype(result_.get(), column));
  }
  cells_.reserve(static_cast<std::size_t>(rows) * kinds_.size());
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      cells_.emplace_back(PQgetvalue(result_.get(), row, column), PQgetlength(result_.get(), row, column));
    }
  }
}

SqlRows::SqlRows(std::string_view packed) : kinds_(take_field(packed)) {
  while (!packed.empty()) {
    cells_.push_back(take_field(packed));
  }
}

std::string SqlRows::packed() const {
  std::string bytes;
  pack_field(bytes, kinds_);
  for (const std::string_view cell : cells_) {
    pack_field(bytes, cell);
  }
  return bytes;
}

int SqlRows::number(std::size_t row, std::size_t column) const {
  int value = 0;
  for (const char byte : text(row, column)) {
    value = value * 256 + static_cast<unsigned char>(byte);
  }
  return value;
}

void SqlRows::show_all(Answers& answers) const {
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t column = 0; column < kinds_.size(); ++column) {
      if (kinds_[column] == text_kind) {
        answers.show(text(row, column));
      } else {
        answers.show(number(row, column));
      }
    }
  }
}

}  // namespace attune::bench::apps
