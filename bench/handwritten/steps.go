package handwritten

import (
	"strings"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// This file has the steps of Ambra's default policy that read no data.

func irrevokable(action string) bool {
	switch action {
	case "articles:getObjectContent", "articles:readMetaData", "articles:listSecondaryObjects":
		return true
	}
	return false
}

func anonymousOp(action string) bool {
	switch action {
	case "annotations:listAnnotations", "replies:listReplies", "replies:listAllReplies", "replies:getReplyInfo",
		"userAccounts:createUser", "userAccounts:lookUpUser", "profiles:findUsersByProfile", "ratings:getRatings", "ratings:getStats":
		return true
	}
	return false
}

func selfService(v *workload.Visit) bool {
	return v.Resource == v.Subject && (strings.HasPrefix(v.Action, "profiles:") || strings.HasPrefix(v.Action, "preferences:") ||
		strings.HasPrefix(v.Action, "permissions:") || strings.HasPrefix(v.Action, "ratings:"))
}

func lastSteps(v *workload.Visit) (xacml.Decision, string) {
	if strings.HasPrefix(v.Subject, "anonymous:") {
		return xacml.Deny, "deny-anonymous-users"
	}
	switch v.Action {
	case "annotations:createAnnotation", "annotations:setAnnotationState", "replies:createReply", "replies:setReplyState":
		return xacml.Permit, "permitted-user-ops"
	}
	return xacml.Deny, "deny-all"
}
