<?php
/**
 * Who is looking at the shop.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** Use it only for a response that no cache keeps. */
final class RoseNets_Shopper {
	private const COOKIE = 'rosenets_visitor';

	/** Returns the random id in the visitor's cookie. It is empty without that, or without their consent. */
	public static function visitor(): string {
		$id = sanitize_key( $_COOKIE[ self::COOKIE ] ?? '' );
		return strlen( $id ) <= 64 && self::consents() ? $id : '';
	}

	/** Sets the cookie, if the visitor consents. Some consent plugins decide only in the browser, which must then have agreed. */
	public static function identify( bool $browser_agrees = false ): void {
		$is_decided = $browser_agrees || ! function_exists( 'wp_get_consent_type' ) || wp_get_consent_type();
		if ( $is_decided && self::consents() && '' === self::visitor() && ! headers_sent() ) {
			$_COOKIE[ self::COOKIE ] = bin2hex( random_bytes( 16 ) );
			wc_setcookie( self::COOKIE, $_COOKIE[ self::COOKIE ], time() + 180 * DAY_IN_SECONDS, is_ssl() );
		}
	}

	/**
	 * Returns the email under which the server has the logged-in customer's orders, or nothing.
	 *
	 * Anyone can give their account another person's email, so it counts only if all orders under it are the account's.
	 */
	public static function customer(): string {
		if ( ! is_user_logged_in() ) {
			return '';
		}
		$customer = new WC_Customer( get_current_user_id() );
		$email    = $customer->get_billing_email() ?: $customer->get_email();
		$query    = array(
			'billing_email' => $email,
			'limit'         => -1,
			'return'        => 'ids',
		);
		$own      = $email ? wc_get_orders( $query + array( 'customer_id' => $customer->get_id() ) ) : array();
		return $own && ! array_diff( wc_get_orders( $query ), $own ) ? $email : '';
	}

	private static function consents(): bool {
		/** Filters whether the visitor may be recognised, for a consent plugin without the WP Consent API. */
		return (bool) apply_filters( 'rosenets_has_consent', ! function_exists( 'wp_has_consent' ) || wp_has_consent( 'marketing' ) );
	}
}
