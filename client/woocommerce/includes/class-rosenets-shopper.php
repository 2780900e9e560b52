<?php
/**
 * Who is looking at the shop.
 *
 * @package RoseNets
 */

use Automattic\WooCommerce\Internal\CustomerEmailVerification\EmailVerificationService;

defined( 'ABSPATH' ) || exit;

/** Use it only for a response that no cache keeps. */
final class RoseNets_Shopper {
	private const COOKIE = 'rosenets_visitor';

	/** Returns the random id in the visitor's cookie. It is empty without that, or without their consent. */
	public static function visitor(): string {
		$id = sanitize_key( $_COOKIE[ self::COOKIE ] ?? '' );
		return strlen( $id ) <= 64 && self::consents() ? $id : '';
	}

	/** Sets the cookie if the visitor consents, and else removes ours. Some consent plugins decide only in the browser, which must then have agreed. */
	public static function identify( bool $browser_agrees = false ): void {
		$is_decided = $browser_agrees || ! function_exists( 'wp_get_consent_type' ) || wp_get_consent_type();
		if ( $is_decided && self::consents() && '' === self::visitor() && ! headers_sent() ) {
			$_COOKIE[ self::COOKIE ] = bin2hex( random_bytes( 16 ) );
			wc_setcookie( self::COOKIE, $_COOKIE[ self::COOKIE ], time() + 180 * DAY_IN_SECONDS, is_ssl() );
		}
		foreach ( self::consents() ? array() : array( self::COOKIE, 'rosenets_clicks' ) as $name ) {
			if ( isset( $_COOKIE[ $name ] ) ) {
				wc_setcookie( $name, '', 1, is_ssl() );
			}
		}
	}

	/** Returns the logged-in customer's email, if WooCommerce has seen it confirmed. Anyone can give their account another person's. */
	public static function customer(): string {
		$user      = wp_get_current_user();
		$confirmed = $user->exists() && method_exists( EmailVerificationService::class, 'is_verified' )
			&& wc_get_container()->get( EmailVerificationService::class )->is_verified( $user->ID );
		return $confirmed ? $user->user_email : '';
	}

	private static function consents(): bool {
		/** Filters whether the visitor may be recognised, for a consent plugin without the WP Consent API. */
		return (bool) apply_filters( 'rosenets_has_consent', ! function_exists( 'wp_has_consent' ) || wp_has_consent( 'marketing' ) );
	}
}
