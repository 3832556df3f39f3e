// Expressions as text.
#include <fmt/format.h>

#include "engine/model/expression.h"

namespace ratebound {
namespace {

void append(const Node& node, bool nested, std::string& text) {
  if (node.op == Op::kLiteral) {
    const char* truth = node.number != 0 ? "true" : "false";
    text += node.type == Type::kBool ? truth : fmt::format("{}", node.number);
  } else if (node.op == Op::kUnsupported || (node.operands.empty() && !needs_chain(node.op))) {
    text += node.name;
  } else if (node.op == Op::kToReal) {
    append(*node.operands[0], nested, text);
  } else {
    const bool infix = is_infix(node.op);
    if (!infix) text += symbol(node.op);
    if (is_reward_query(node.op) || node.op == Op::kFilter) text += fmt::format("{{{}}}", node.index);
    const bool bracketed = infix ? nested : !node.operands.empty();
    if (bracketed) text += '(';
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      if (i > 0) text += infix ? symbol(node.op) : ",";
      append(*node.operands[i], infix, text);
    }
    if (bracketed) text += ')';
  }
}

}  // namespace

bool is_infix(Op op) {
  switch (op) {
    case Op::kAnd:
    case Op::kOr:
    case Op::kImplies:
    case Op::kIff:
    case Op::kAdd:
    case Op::kMultiply:
    case Op::kDivide:
    case Op::kPower: return true;
    default: return is_comparison(op);
  }
}

const char* symbol(Op op) {
  switch (op) {
    case Op::kNot: return "!";
    case Op::kAnd: return "&";
    case Op::kOr: return "|";
    case Op::kImplies: return "=>";
    case Op::kIff: return "<=>";
    case Op::kEqual: return "=";
    case Op::kNotEqual: return "!=";
    case Op::kLess: return "<";
    case Op::kLessEqual: return "<=";
    case Op::kGreater: return ">";
    case Op::kGreaterEqual: return ">=";
    case Op::kNegate: return "-";
    case Op::kAdd: return "+";
    case Op::kMultiply: return "*";
    case Op::kDivide: return "/";
    case Op::kPower: return "^";
    case Op::kModulo: return "mod";
    case Op::kLog: return "log";
    case Op::kMin: return "min";
    case Op::kMax: return "max";
    case Op::kFloor: return "floor";
    case Op::kCeil: return "ceil";
    case Op::kRound: return "round";
    case Op::kTruncate: return "trc";
    case Op::kAbs: return "abs";
    case Op::kSign: return "sgn";
    case Op::kSin: return "sin";
    case Op::kCos: return "cos";
    case Op::kEntries: return "entries";
    case Op::kLimit: return "limit";
    case Op::kIf: return "?:";
    case Op::kToReal: return "double";
    case Op::kRequire: return "require";
    case Op::kInitial: return "\"init\"";
    case Op::kDeadlock: return "\"deadlock\"";
    case Op::kFrontier: return "\"unexplored\"";
    case Op::kUntil: return "U";
    case Op::kNotUntil: return "G/W";
    case Op::kNext: return "X";
    case Op::kLongRun: return "S";
    case Op::kRewardAt: return "R[I]";
    case Op::kRewardPeakTime: return "R[time of peak]";
    case Op::kRewardPeak: return "R[peak]";
    case Op::kRewardUpTo: return "R[C]";
    case Op::kRewardUntil: return "R[F]";
    case Op::kRewardLongRun: return "R[S]";
    case Op::kFilter: return "filter";
    case Op::kCoSafe: return "P";
    case Op::kNotCoSafe: return "P!";
    case Op::kRewardCoSafe: return "R";
    case Op::kPathNext: return "next";
    case Op::kPathUntil: return "until";
    default: return "";
  }
}

std::string to_string(const Expr& expr) {
  std::string text;
  append(*expr, false, text);
  return text;
}

}  // namespace ratebound
